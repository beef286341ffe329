secctl(1)

# NAME

secctl - list, create, change, save and load global sections

# SYNOPSIS

*secctl* _command_ [_option_...] [_operand_...]

# DESCRIPTION

*secctl* is the operator's tool for a *secfs*(8) mount. It works through the
mount alone, with the rights of whoever runs it. When the mount refuses
something, it prints the cause and the way out.

_NAME_ is written as in a path, which *secfs*(5) describes: *ORDERS*,
*ORDERS@1.2* or *ORDERS@1.2+*, with *%*_XX_ for any byte. Names are printed in
the same way, so control bytes never reach the terminal. A line end after a name
is dropped. Put *--* before a name that starts with a dash. A _SIZE_ is written
as in *secfs*(5).

Options may stand anywhere on the line. These apply to all commands that name
or list sections:

*--system*
	Use the system name space instead of that of the caller's group.

*--group* _GID_
	Use the name space of this group, given by number or name.

*-h*, *--help*
	Describe the commands, or the one given.

*--version*
	Print the release.

# COMMANDS

## list [--json | --names]

Lists the sections of every name space that the caller may see, or of the one
that *--system* or *--group* names, and then totals. A section that has been
deleted but is still in use is marked *(deleted)*. The exception is a permanent
section of a whole file under passthrough: its mappers need only the file, so it
goes once nobody has it open.

Mappers are found in _/proc_, so only root sees other users' processes. A
process that has a section open without mapping it is not shown. Nor is one that
maps a page-frame section, since it maps the device.

*--json*
	Print an array of objects; see *JSON*.

*--names*
	Print only the names in one name space, a line for each.

## show [--json] NAME

Describes the section that _NAME_ matches.

## create [option...] NAME

Creates a permanent section, and fails if that name and version exist. Without
*--resident*, *--file* or *--pfn* it is a page-file section.

*--ident* _MAJOR_._MINOR_
	The version, if _NAME_ gives none. Without either, the section is
	unversioned.

*--size* _SIZE_
	The length. Without it a page-file section is empty, and a file section
	runs to the end of its file.

*--prot* _PROTECTION_
	A list or a mask, as in *secfs*(5). If a list leaves them out, System and
	Owner get all access, and Group and World none. Without this option the
	mode is 0666 less the umask.

*--resident*
	A memory-resident section.

*--file* _FILE_, *--offset* _SIZE_
	A section of a disk file, from that byte on. It is read-only unless
	*--wrt* is given. The file's permissions protect it, so it takes no
	*--prot*.

*--pfn* _FRAME_
	A page-frame section from that frame on. It is read-only unless *--wrt*
	is given.

*--wrt*, *--crf*, *--dzro*, *--cluster* _SIZE_
	As the qualifiers of those names in *secfs*(5).

## set option... NAME

Changes a section. All values are checked for form first. The changes are then
made in the order below; if one is refused, *secctl* stops and says which were
made. To change a name, use *mv*(1).

*--ident* _MAJOR_._MINOR_
	The version.

*--perm*
	Make a temporary section permanent.

*--owner* _USER_[:_GROUP_], *--owner* :_GROUP_
	The owner and group. The section stays in its name space.

*--prot* _PROTECTION_
	The protection. Categories that a list leaves out keep what they have.

*--size* _SIZE_
	The length of a page-file section. Shrinking discards the end.

## delete NAME...

Deletes the section that each _NAME_ matches. If that is another version than
the one typed, *secctl* says which.

## save [--raw] NAME FILE

Writes the section's bytes and attributes to _FILE_, or to standard output if
that is *-*. A file is created with mode 0600, and takes the place of an earlier
one only when it is complete and on disk. Progress is shown if standard error is
a terminal.

A save is not a snapshot. Stop the section's writers, or hold their lock, if the
copy must be consistent.

*--raw*
	Write the bytes alone.

## load [--raw] FILE NAME

Makes a permanent section from a file that *save* wrote, or from standard input
if _FILE_ is *-*. It gets the saved version, unless _NAME_ gives one, and the
saved protection. Root restores the owner and group too, by number; others
restore the group if they belong to it. A memory-resident section comes back as
one, in memory of its own and not that of a reservation. Every other kind
comes back as a page-file section. That of a file section is open to its owner
and root alone, since the file's permissions no longer guard it.

A section of that name and version is replaced atomically: its mappers keep the
old memory, and whoever opens it finds all of the old or all of the new. Until
then the new copy is a section named *.secctl-*_HEX_, so the limits must have room
for both. A file that is damaged or cut short changes nothing.

*--raw*
	Load any regular file as it is. The section takes the version, protection
	and owner of the one that _NAME_ matches, if there is one.

## reserve add --size SIZE [--allocate] [--no-page-tables] NAME

Adds an entry to the Reserved Memory Registry of *secfs*(5), or changes one.
_NAME_ has no version.

*--allocate*
	Take and zero the memory now, and at every start of the daemon.

*--no-page-tables*
	Record *nopage_tables* in the entry.

## reserve remove NAME

Removes an entry, and frees what it had allocated.

## reserve list [--json | --names]

Lists the entries, as *list* does sections.

## status [--json]

Shows the mount's mode and the reason for it, whether huge pages are in effect,
and each limit with its use and the mount option that sets it.

# JSON

The output is ASCII. Later releases may add members. A section has these:

*name*
	The name, without escapes. Bytes that are not UTF-8 become U+FFFD.

*scope*, *group*
	*"system"* and null, or *"group"* and the gid of the name space.

*ident*
	Such as *"1.2"*; *"0.0"* if it is unversioned.

*path*
	Its path on the mount, exact for any name; null if it is deleted.

*size*, *resident*
	Its length, and how much of it is in memory, in bytes.

*flags*, *protection*
	Strings, as in the attributes of those names.

*owner*, *uid*, *gid*
	The owner's name, or number as a string; the owner; the group.

*deleted*
	True if only its users keep it in being.

*file*, *offset*, *cluster*, *pfn*
	On the kinds that have them.

*mappers*
	An array of objects with *pid* and *command*.

A reservation has *name*, *scope*, *group*, *size*, *allocate* and
*page_tables*.

The status has *mount*, and a member for each attribute of the mount's root
that *secfs*(5) lists. Figures are numbers, *huge_pages* is a boolean, and no
limit is null.

# SAVED FILES

A saved file is a header, an empty line, the section's bytes, a newline, and a
last line with the CRC-32 of the header, empty line and bytes. It is binary
data: any change to it makes *load* refuse it.

```
secfs saved section 1
name: ORDERS
ident: 1.2
size: 65536
flags: GBL,DZRO,WRT,PERM,PAGFIL
protection: S:RWE,O:RWE,G:RE,W:
uid: 1000
gid: 1000

(65536 bytes)
crc32: (8 hexadecimal digits)
```

# ENVIRONMENT

*SECFS_ROOT*
	The mount point to use. Without it, the first *fuse.secfs* mount that
	answers.

# EXIT STATUS

*0*
	Done.

*1*
	The mount refused, or a file could not be read or written.

*2*
	Bad usage or a malformed value. Nothing was changed.

*3*
	No such section or reservation.

*4*
	No running mount was found.

# EXAMPLES

A system section that everyone may read:

```
secctl create --system --size 64k --prot W:R RATES@1.5
```

The second megabyte of a file, writable:

```
secctl create --file ledger.dat --offset 1M --size 1M --wrt LEDGER
```

The processes that hold deleted sections:

```
secctl list --json | jq '.[] | select(.deleted) | .mappers[].pid'
```

A compressed backup, and its restoration:

```
secctl save ORDERS - | gzip >orders.gz
zcat orders.gz | secctl load - ORDERS
```

# SEE ALSO

*secfs*(5), *secfs*(8)
