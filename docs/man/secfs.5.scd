secfs(5)

# NAME

secfs - global sections as files: names, lifetime, attributes and protection

# SYNOPSIS

_NAME_[*@*_MAJOR_*.*_MINOR_[*+*]][*,*_QUALIFIER_...]

```
fd = open("/mnt/secfs/group/ORDERS@1.2,size=1M",
          O_RDWR | O_CREAT, 0660);
p = mmap(NULL, 1 << 20, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
```

# DESCRIPTION

A global section is a named piece of memory that processes share. On a
*secfs*(8) mount each is a regular file, which programs open and map. Reading,
writing and file locks work too, and agree with the mappings.

# THE TREE

_system/_
	System sections, which all users can see.

_groups/GID/_
	The sections of one Unix group, for its members and root. The directory
	is there for every gid, without being made.

_group_
	A link to the directory of the caller's own group.

Those three are the main tree, where a name is a request and a section may go at
*close*(2). Two more directories are there without being listed, so that *find*,
*du* and *tar* meet each section once. *Send programs that were not written for
secfs to these*; see *THE PLAIN VIEWS*.

_files/_
	The same sections as plain files, in _files/system/_, _files/groups/GID/_
	and _files/group_.

_shm/_
	A name space of its own, to bind over _/dev/shm_.

Nothing else can be made: directories, symbolic links and devices are refused with
EPERM. _.services/_ belongs to libsecfs, which keeps locks and event flags there.

A file's size is the section's length, its blocks are what it is charged, and its
owner, group and mode show its protection. *df*(1) shows *limit* and its use.
Inode numbers need 64 bits.

The kernel remembers names in _shm/_, and on a passthrough mount the listed name
of a section in _system/_ for 20 ms. That makes opening them faster. To delete or
rename such a section by another spelling, change its ident or open it in _files/_
waits out that time, or a quarter of a second at most. Only calls that ask the
mount nothing, such as *open*(2) with O_PATH, can still find the name of a section
that ended within it.

On a passthrough mount, *sendfile*(2), *splice*(2) and *copy_file_range*(2) work
from a descriptor that is open read-only. From one that is open for writing, from file
and page-frame sections, and from a permanent one on disk that was created with whole
512-byte blocks but not whole pages, they fail with EINVAL; use *read*(2) then. Reads
and writes of those must go to the daemon, to keep them within the section and its
charge. The kernel then
splices through a page cache of its own, which no store to a mapping would update.

# NAMES AND VERSIONS

A name is 1 to 43 bytes, and case matters. Longer ones that were made in _files/_
are listed and opened too. In a path *%*_XX_ stands for the byte
with that hexadecimal value. The bytes *% / @ ,* must be written so. Listings
also use it for control bytes, and for the names *.* and *..*

A version, or ident, is _MAJOR_._MINOR_, at most 255.16777215. Any number of
versions of a name exist side by side. Version 0.0 means unversioned. A listing
shows each section once, as *ORDERS* or *ORDERS@1.2*.

The path says which versions the caller accepts:

*ORDERS*
	The unversioned section if there is one, else the highest version (MATALL
	on OpenVMS).

*ORDERS@1.2*
	Version 1.2 and no other (MATEQU).

*ORDERS@1.2+*
	The highest version 1._x_ in which _x_ is 2 or more (MATLEQ).

*ORDERS@1.2,match=all*
	The highest version of any major, but never the unversioned section.
	*match=equ* and *match=leq* spell out the two forms above.

If nothing matches, the call fails with ENOENT, or with O_CREAT it creates the
version written.

Matching applies to every call. So *rm ORDERS*, or *>ORDERS*, destroys *ORDERS@2.0* if
there is no unversioned section. The daemon logs each such deletion, truncation and
replacement. In _files/_ there are none.

# CREATING

One *open*(2) with O_CREAT attaches to the section that matches, or else creates
it, complete with its size and attributes. Nobody sees it half made. Add O_EXCL
to learn which process created it.

Qualifiers follow the name, after commas, in either case. Except for *match*,
they have effect only when the call creates; a program that attaches should
check the length that it got.

*size=*_SIZE_
	The length.

*perm*, *temp*
	The lifetime; see *LIFETIME*.

*prot=*_MASK_
	The protection, as a mask such as *0xFF00*. Without it, the mode given to
	*open* less the umask, and all access for System. A file section ignores
	both.

*backing=disk*, *backing=memory*
	Where a page-file section has its bytes if it is, or becomes, permanent; see
	*Backing*. The default is the mount's.

*mres*
	A memory-resident section.

*fd=*_N_, *offset=*_SIZE_
	A section of the file that the caller has open as descriptor _N_, starting
	at that byte.

*pfn=*_N_
	A page-frame section that starts at frame _N_.

*wrt*
	A file or page-frame section may be written.

*crf*
	A file section is copy-on-reference.

*dzro*
	A file section starts as zeroes, in the file too. It needs *wrt*, and does
	not go with *crf*.

*cluster=*_SIZE_
	How much of a file section to read ahead at a fault. It is rounded up to
	pages, and cut to 64M.

A _SIZE_ is a whole number of bytes, in decimal or after *0x*, or a number such as
1.5 of *K*, *M*, *G* or *T*, which are powers of 1024. The unit may be in either
case, and followed by *i*, *B* or *iB*. A fraction of a byte is rounded up.

# KINDS

## Page-file sections

The default: zeroed memory of any length, which may be swapped. Without *size*
it starts empty. *ftruncate*(2), *fallocate*(2) and *write*(2) make it grow. It
shrinks only while no other process has it open or mapped. FALLOC_FL_PUNCH_HOLE and
FALLOC_FL_ZERO_RANGE clear a range, and leave the charge as it is.

Its whole length, rounded up to pages, is charged to *limit* and *user_limit*
when it is set. A full store therefore fails that call, and never a later store
to the mapping. Memory stays within the charge, except that under passthrough a
mapping that reaches past the end and is advised MADV_HUGEPAGE can get a whole
huge page there: from *khugepaged*, by MADV_COLLAPSE, or after MADV_REMOVE.

All other kinds keep the length that they were created with. A write past the end
is cut short, and then fails with ENOSPC.

## Memory-resident sections

Zeroed memory that is never swapped, on huge pages where the kernel has them.
The length is a multiple of the page size, and is charged to *mres_limit*.

## File sections

A window onto a regular file on disk. Offset and length are multiples of 512. A
length that is absent, 0 or too great runs through the block that holds the file's
last byte; an offset past that byte is refused. Stores reach the file at
*msync*(2), *fsync*(2), the last unmap and shutdown. The file's length, and its
bytes outside the window, never change.

On a passthrough mount, a permanent section of a whole file is that file's own
memory. If the file grows while the section is in use, mappings can reach the new
bytes until the last user has left.

The creator's descriptor bounds what the section can ever do. It must be open for
reading, and for *wrt* also for writing, without O_APPEND. Files on FUSE, hugetlbfs
and kernel interfaces such as proc and sysfs are refused with EINVAL. Access is
then decided at each open by the file's own permissions and ACL, not by a
protection mask. The section's mode only shows the file's as it was at creation.

A section without *wrt*, and one with *crf*, is created and opened with O_RDONLY.
Map a *crf* section with MAP_PRIVATE: each mapper gets its own copy of the pages
that it writes, and the file never changes.

A permanent section needs a file that the daemon can find again by its path, so
a deleted file, or one that only a container sees there, is refused with EINVAL.
If the file is later moved, removed or replaced, the section stays listed and
can be deleted. Opening it fails with EIO, and the daemon logs why.

## Page-frame sections

A range of physical memory, reached through the *physmem* device, and always
permanent. The length is a multiple of the page size. It is writable if it was
created with *wrt* or by an open for writing.

*read*(2) and *write*(2) reach exactly that range. The file cannot be mapped
(a shared mapping fails, and a private one gives SIGBUS), because the kernel
cannot pass a device through; libsecfs maps the device itself for callers that
may open it.

# LIFETIME

A *temporary* section lives while any process has it open or mapped, and goes
with the last, however that process ends.

A *permanent* section lives until it is deleted. Its name, attributes and bytes
survive unmounting and reboots; *msync*(2), *fsync*(2) or a synchronous
*write*(2) makes the bytes durable. A memory-resident one comes back from a reboot as zeroes.

Without *perm* or *temp*, the way of opening decides:

- O_RDWR and O_RDONLY can be mapped, and create a temporary section, as $CRMPSC
  does.
- O_WRONLY cannot be mapped, and creates a permanent one, as $CREATE_GPFILE
  does. So does *mknod*(2). What *touch*, *truncate*, *cp*, *tar* and the shell's
  *>* make therefore stays, or is refused for lack of PRMGBL.

Some tools create with O_RDWR, among them *fallocate*(1), *mkstemp*(3) and Go's
os.Create. What they make goes when they close it, unless the name ends in
*,perm*.

A temporary section can be made permanent through its flags. It is copied to disk
then, at each *fsync* and at shutdown, and moves there when its last user leaves.
Until it has moved, *msync* alone does not make it durable.

## Backing

With *backing=disk* a permanent page-file section is a file on disk, which the kernel
writes to whenever it likes. It may be larger than memory, and *msync* makes it
durable. But stores can stall, no page is huge, and after a power cut the bytes that
were not synced are any mixture of old and new.

With *backing=memory* it is as fast as a temporary section, and reaches the disk only
as *checkpoints*. After a power cut it holds one whole checkpoint, no older than the
last that was acknowledged. So it does after a crash of the daemon, unless passthrough
mappers or a supervisor have kept the memory itself. A program that keeps its writers
still during *fsync* therefore has transactions. A checkpoint is taken:

- at *fsync*(2), *fdatasync*(2) and a synchronous *write*(2);
- a second after the last user has left, however it left, unless another comes;
- at a clean stop, and with the mount option *checkpoint*, whatever writers are doing.

*msync* takes none, except in cached mode, where the daemon cannot tell it from
*fdatasync*. A change of size does not wait for a checkpoint: what a shrink cuts off
is gone from the last one, and growth adds zeroes to it.

A checkpoint reads the whole section and writes twice what has changed. Disk space
for one copy is secured with the size; the changes need room of their own for a
moment. A checkpoint that fails returns the error, is logged, and leaves the one
before it whole, or itself if the disk failed after the commit. The memory keeps the
changes for the next. After a restart the section is loaded at its first open, and
stays in memory until the daemon stops.

## Deleting

*unlink*(2) removes the name at once, and it can be used again. Those who have
the section open or mapped keep the old memory, which stays charged until they
leave.

## Renaming

*rename*(2) works within a directory, and replaces its target atomically; that is
how to publish new contents under live readers. A version in the new name becomes
the section's ident. Without one it keeps its ident, and replaces the section with
that name and ident, or else the unversioned one; if both exist it fails with
EEXIST. RENAME_NOREPLACE is honoured, and RENAME_EXCHANGE is refused. The caller
needs the right to delete both the section and the one that it replaces. A section
that replaces a permanent one becomes permanent in the same step.

# THE PLAIN VIEWS

In _files/_ and _shm/_ a name is any Linux file name, up to 255 bytes. It has no
qualifiers, escapes or matching, and is listed as written. What is created stays
until it is unlinked, however it was opened. Truncating, renaming with its flags,
*chmod*, *chown*, times, locks, *fallocate* and *lseek* behave as on tmpfs, also while
others have the file open; so a shrink can give mappers SIGBUS.

## files/

A name that ends in a version as listings print it (*@1.2*, but not *@1.02*, *@0.0*
or *@1.2+*) is that version of the name before it. A section whose name cannot be a
file name, or would be read as another's, is spelled as the main tree lists it,
followed by *,escaped*.

New files are permanent page-file sections, and need the privileges for that.

Setting an attribute to the value that it has always succeeds. The name decides the
version, so setting the ident changes nothing, and neither does removing an
attribute. Any other attribute that an archiver cannot restore, such as the flag
MRES or a section's file, is an error. But *cp -a* hides such errors, and *tar* only
warns of them, so both leave a page-file section and exit with 0. To copy a mount,
use *secctl backup*, which carries every kind.

## shm/

The mode is 1777, with the sticky bit's rule. Creating needs no privilege, Unix
permissions decide access, and root may do anything. *link*(2) works. The bytes are
memory, and count against *limit* and *user_limit*. They outlive the daemon, but not
a reboot. See *shm_linger* in *secfs*(8), and *run* in *secctl*(1).

## Differences from tmpfs

- Space is charged when the size is set, also for holes. So a full store is ENOSPC
  or EDQUOT from that call, and never SIGBUS. A file's blocks are its charge, and
  FALLOC_FL_KEEP_SIZE only checks that the space could be had.
- There are no subdirectories, symbolic links, devices, FIFOs or sockets (EPERM),
  and no O_TMPFILE or attributes other than secfs's own (EOPNOTSUPP).
- No ACL is kept. In _shm/_, one that names only the file's own user and group becomes
  the mode that grants the same. Any other is EOPNOTSUPP.
- A directory's mode, owner and times are fixed.
- *truncate*(2) to the size that a file has moves its modification time, as
  *ftruncate*(2) does on both.
- A store to a mapping can move that time later than on tmpfs, or move it again. In
  _shm/_, *stat* can show it two clock ticks late.
- Under passthrough, a *flock* or open file description lock ends at the last *close*.
  A mapping does not keep it.
- A *chown* that names neither owner nor group leaves the set-ID bits.
- O_NOATIME on another user's file is EPERM even where tmpfs would say EACCES first.
- SEEK_HOLE finds holes in units as large as a huge page, and in cached mode may
  find none.
- *sendfile*, *splice* and *copy_file_range* have the limit given under *THE TREE*.
- In _shm/_, *fs.protected_hardlinks* always applies and *fs.protected_regular* never.
  Capabilities count for nothing; uid 0 does.
- In _files/_ there are no links, and access, creating and deleting follow
  *PROTECTION*. Sections of other kinds keep their length.
- In _files/_, a shrink fails with EBUSY while another process uses the section
  through the main tree. Under passthrough, once it has been mapped that way, that
  lasts until all its mappers have left.

# PROTECTION

A section grants read, write and execute access to four categories:

[[ *System*
:[ root
|  *Owner*
:  the section's uid, at first its creator's
|  *Group*
:  members of the section's gid, supplementary ones included
|  *World*
:  everyone

A caller gets all that any of its categories is granted. Read implies execute.
Access is checked when a section is opened. Root is bound by this too, but may
always change attributes and delete.

A protection is written as a list or as a mask. A list is like
*S:RWE,O:RWE,G:RE,W:* or, as in DCL, *(SYSTEM:RW,OWNER:RW,GROUP,WORLD)*.
Categories that it leaves out stay as they are. A mask is like *0xFF00*: from the
low end, four bits each for System, Owner, Group and World, which stand for read,
write, execute and delete. A set bit denies. Delete access is accepted and ignored.

*chmod*(2) sets Owner, Group and World. The mode shows their read and write
access, and the x bits last given. Only root gives a section away; the owner may
change its gid to a group of its own. Neither moves it to another name space.

## Privileges

Each is granted to a group by a mount option; see *secfs*(8). Opening and mapping
need none.

[[ *SYSGBL*
:[ create or delete a system section
|  *PRMGBL*
:  create or delete a permanent section, or make one permanent
|  *PFNMAP*
:  create or delete a page-frame section
|  *memres*
:  create a memory-resident section

Deleting also needs ownership or write access. SYSLCK, PRMCEB and PSWAPM are for
libsecfs: system-wide locks, permanent event flag clusters, and $SETSWM.

# ATTRIBUTES

Extended attributes are text, without a final newline or NUL. Numbers are
decimal, and sizes are in bytes. Whatever is read can be set again. Letter case,
blanks, quotes, a final newline and the prefix SEC$M\_ are tolerated in what is set.

## Of a section

Only the owner and root may set them, and nobody can remove them.

*user.secfs.ident*
	The version. It can be changed to one that does not exist, while no other
	process uses the section.

*user.secfs.protection*
	The protection, as a list. It can be set to a list or a mask, except on a
	file section. *setfattr*(1) turns a bare *0xFF00* into two bytes. These are
	taken as the mask unless they could also be text, as those of 0x3000 could;
	write such a mask as *'"0x3000"'*.

*user.secfs.flags*
	Those that apply of GBL (always), CRF, DZRO, WRT, MRES, PERM, SYSGBL,
	PFNMAP and PAGFIL, in that order, between commas. Setting a list that has
	PERM makes the section permanent, in use or not. Flags that are left out
	stay, and no other can be added.

*user.secfs.file*, *user.secfs.offset*, *user.secfs.cluster*
	A file section's path, offset and fault cluster. Read-only.

*user.secfs.pfn*
	A page-frame section's first frame. Read-only.

*user.secfs.backing*
	*disk* or *memory*, of a page-file section. It is listed only for *memory*, and
	can be changed while no other process uses the section. The bytes move once
	the caller too has left, and only then does the new backing's promise hold.

*user.secfs.checkpoint*
	When a memory-backed section's last checkpoint was taken, in seconds since
	1970. Read-only, and not listed.

*user.secfs.resident*
	How much of the section is in memory. Read-only, and not listed.

*user.secfs.created*
	When it was created, in seconds since 1970, if that is known. Read-only, and
	not listed.

## Of a name space

*user.secfs.listing.*_POSITION_
	Up to 64 sections that follow _POSITION_. Start with 0, and go on from the
	last until the value is empty. Each line has the section's position, its time
	of creation or 0, and the fields of *user.secfs.deleted*. Read-only, and not
	listed.

See also *RESERVED MEMORY*.

## Of the mount's root

These are listed, and read-only:

*user.secfs.version*
	The daemon's release.

*user.secfs.mode*, *user.secfs.mode_reason*
	*passthrough* or *cached*, and a sentence that says why.

*user.secfs.huge_pages*
	*yes* or *no*.

*user.secfs.physmem*
	The device behind page-frame sections.

*user.secfs.limit*, *user.secfs.used*
	The limit on page-file sections, and its use.

*user.secfs.user_limit*, *user.secfs.user_used*
	The limit for each owner, or *none*, and the caller's use.

*user.secfs.mres_limit*, *user.secfs.mres_used*
	The same for memory-resident sections and reservations.

*user.secfs.sections_limit*, *user.secfs.sections_used*
	The same for the number of sections.

These are not listed, and are read-only unless it says otherwise:

*user.secfs.limits*
	The mount options *limit*, *user_limit*, *mres_limit* and *sections* as they
	stand, between commas. Root and the user who mounted may set it to any of
	them, which holds until the mount ends. A bad list changes nothing.

*user.secfs.pid*, *user.secfs.state*
	The pid of the process that serves requests, and its state directory.

*user.secfs.restart*
	Setting it to anything asks the supervisor for a new server, and returns at
	once. Only root and the user who mounted may; without *supervise* it fails with
	EOPNOTSUPP. It reads *pending*, *done*, or *failed* and the reason.

*user.secfs.holders*
	Each mount option that grants a privilege, with its gid or *none*, between
	commas.

*user.secfs.owners.*_UID_
	Up to 64 lines of a uid, from _UID_ on, and its use of *user_limit*. Root
	and the user who mounted see every owner; others see themselves.

*user.secfs.metrics*
	The counters among the *METRICS* of *secctl*(1).

*user.secfs.privileges*
	Those of PFNMAP, MEMRES, SYSGBL and PRMGBL that the caller holds, between
	commas.

*user.secfs.all_privileges*
	The same, followed by those of SYSLCK, PRMCEB and PSWAPM.

*user.secfs.refusal*
	Why the calling thread's last call was refused: the name of a status, such
	as *EXGBLPAGFIL*, a blank, and the cause with its figures. A lookup that
	finds nothing is not recorded.

*user.secfs.deleted.*_INODE_
	Up to 64 deleted sections that are still in use, that the caller may see,
	and whose inode numbers are above _INODE_. Start with 0, and go on from the
	last until the value is empty. Each line has, between blanks: the inode
	number, *system*, *shm* or the gid of the name space, size, resident bytes, uid,
	gid, flags, protection, and the name as it was listed.

# RESERVED MEMORY

The Reserved Memory Registry sets memory aside, within *mres_limit*, for
memory-resident sections of given names. It holds up to 256 entries, which survive
reboots. Only root and the user who mounted can change it. *secctl*(1) is its front
end.

An entry is the attribute *user.secfs.reserve.*_NAME_ of _system/_ or
_groups/GID/_. Its value is *size=*_SIZE_, a multiple of the page size, followed
after commas by any of:

*allocate*, *noallocate*
	Whether the memory is taken and zeroed in advance, and again when the
	section has gone. A section may then be no larger than its entry. The
	default is *noallocate*.

*page_tables*, *nopage_tables*
	Whether libsecfs reports shared page tables for the section. The default
	is *page_tables*.

An entry cannot be changed or removed while its section exists.

# ERRORS

An errno says little. The cause, with figures, is in *user.secfs.refusal* and
in what *secctl* prints. The daemon also logs refused creates, at a limited rate.

*EACCES*
	The protection, or the permissions of a section's file, deny the access;
	the section cannot be written; the directory is another group's; or the
	descriptor in *fd=* allows too little.

*EBADF*
	The descriptor in *fd=* is not open.

*EBUSY*
	Others use the section that is to shrink or change its version or backing, or a
	reservation's section exists.

*EDQUOT*
	The owner would exceed *user_limit*.

*EEXIST*
	That name and version exist.

*EINVAL*
	A name, version, qualifier or value is malformed, they do not go together,
	or they would change what is fixed.

*EIO*
	The section's data or file is missing or cannot be read.

*ENAMETOOLONG*
	The name is over 43 bytes, or in a plain view over 255.

*ENFILE*
	The daemon holds too many files open, in all or for this user.

*ENODATA*, *ENOTSUP*
	An unknown attribute was read, or set.

*ENOENT*
	No section has that name, or no version matches.

*ENOSPC*
	*limit*, *mres_limit*, *sections* or an allocated reservation would be
	exceeded, or the disk under the state directory is full.

*ENOTCONN*
	The daemon that the mount or descriptor belongs to has gone.

*ENXIO*
	The *physmem* device cannot be used.

*EPERM*
	A privilege is missing, or the caller is not the owner.

*EXDEV*
	A rename would cross directories.

# SEE ALSO

*secctl*(1), *secfs*(8), *mmap*(2), *xattr*(7), *shm_overview*(7)
