secfs(8)

# NAME

secfs - mount a file system of global sections

# SYNOPSIS

*secfs* [*-f*] [*-o* _option_,...] [_source_] _mountpoint_

*mount -t fuse.secfs* [*-o* _option_,...] *secfs* _mountpoint_

# DESCRIPTION

*secfs* is the daemon behind a mount of named, versioned and protected shared
memory. *secfs*(5) describes what programs find there.

It returns once the mount answers, or fails with the reason, and from then on
logs to syslog. A mount by root is open to all users. Any other user's mount is
made through *fusermount3*(1), and by default is for that user alone.

# OPTIONS

*-f*, *--foreground*
	Stay in the foreground, and log to standard error.

*-o* _option_,...
	Mount options.

*-h*, *--help*, *-V*, *--version*
	Print a summary, or the release.

# MOUNT OPTIONS

A _SIZE_ is written as in *secfs*(5), or as a share of RAM such as *50%*. A count _N_
may have such a unit too: *10k* is 10240. Write a comma within a value as
*\\,*. *ro* and *noexec* mean what they do to *mount*(8), and other generic options
such as *defaults*, *noatime*, *nofail* and *x-*_anything_ are ignored. The mount is always
*nosuid* and *nodev*.

*supervise*
	Keep the mount alive when the server crashes or is replaced; see
	*SUPERVISION*.

*state=*_DIRECTORY_
	Holds the catalogue and the sections' data; see *FILES*. It is made if it
	is missing, and refused if other users can write to it. The default is
	_/var/lib/secfs_ for root, and _$XDG_STATE_HOME/secfs_ for others.

*limit=*_SIZE_
	The total size of page-file sections and of _shm/_ (GBLPAGFIL on OpenVMS).
	The default is half of RAM.

*user_limit=*_SIZE_
	The same for each owner other than root (PGFLQUOTA). The default is *none*.

*mres_limit=*_SIZE_
	The total size of memory-resident sections and reservations. The default
	is a quarter of RAM.

*sections=*_N_
	How many sections there may be (GBLSECTIONS). The default is 1000000.

*sysgbl=*_GROUP_, *prmgbl=*_GROUP_, *pfnmap=*_GROUP_, *memres=*_GROUP_,
*syslck=*_GROUP_, *prmceb=*_GROUP_, *pswapm=*_GROUP_
	The group, by name or number, whose members hold that privilege; *secfs*(5)
	says what each allows. Root and the user who mounted hold them all, and
	by default nobody else holds any. PFNMAP gives access to physical memory,
	so grant it only to those whom you would make root.

*backing=disk*, *backing=memory*
	The backing of page-file sections whose creators do not choose one, libsecfs
	and _files/_ among them; see *secfs*(5). The default is *disk*.

*checkpoint=*_SECONDS_
	How often a memory-backed section that is open or mapped gets a checkpoint
	unasked. That can catch a writer's work half done. The default, 0, is never.

*shm_linger=*_SECONDS_
	An object in _shm/_ that nobody has had open or mapped for that long is
	deleted, and logged. The time counts anew when a server starts. The
	default, 0, deletes none.

*physmem=*_PATH_
	The device, or regular file, behind page-frame sections. The default is
	_/dev/mem_.

*nopassthrough*
	Use the cached mode even where passthrough can be had.

*allow_other*
	Open the mount of a user other than root to all users. It needs
	*user_allow_other* in _/etc/fuse.conf_.

*poll=*_MICROSECONDS_
	How long the daemon looks for another request before it sleeps. Polling
	makes a run of requests faster, and costs nothing when the mount is idle.
	If the daemon finds itself on its client's processor while another is idle,
	it moves there, by narrowing its affinity for an instant.
	The default is 50, the most is 1000, and 0 turns it off. A daemon that may
	use only one processor never polls: each request could then have to wait for
	a busy thread's whole time slice.

*salvage*
	Add to the catalogue the sections that it lacks, from the records that the
	data files carry. A damaged catalogue is set aside first, and its
	reservations are lost.

# MODES

The daemon chooses its mode at start-up, and logs why if it cannot have
passthrough. *secctl status* shows both mode and reason.

*passthrough*
	The kernel maps a section's backing file directly, and the daemon takes
	no part in loads, stores or page faults. It needs Linux 6.9 or later built
	with CONFIG_FUSE_PASSTHROUGH, and root.

*cached*
	Sections live in the mount's page cache, which the daemon fills and writes
	back. The interface is the same, but mappings depend on the daemon.

A passthrough mount still serves some sections through the cache: file sections
other than permanent ones of a whole file, and permanent sections when the state
directory is on overlayfs.

# SUPERVISION

With *supervise*, the process that was started is the _supervisor_. It keeps the
mount, and runs the _server_ as its child. When a server dies, the next takes over
the same mount. Calls wait meanwhile, and then give the answer that they would
have given. Descriptors, directory streams, locks, mappings, bind mounts,
temporary sections, changed limits and counters all stay. That holds in both
modes, and on every kernel that secfs runs on.

*secctl restart*, or SIGUSR1 to the supervisor, has the installed program take
over in the same way. That is the file which is now at the path that the
supervisor was started by. It gets the same options. It is first run on trial,
and if it is missing, is of an older release or refuses the options, the old
server goes on. If it fails later, while taking over, the old program takes over
again. A restart also fails if the server is stuck on one disk operation for 30
seconds. After a crash the program that was running comes back, whatever is
installed.

A request that five servers have died running fails with EIO. If ten servers in
a row die within a second, having answered nothing but questions about the
mount's root, or fail to start, the supervisor exits with 1. Calls then fail with
ENOTCONN until secfs is started again.

If the supervisor is killed, the server stops cleanly and leaves a dead mount.

# STOPPING AND STARTING AGAIN

SIGTERM, SIGINT, SIGHUP and unmounting all stop the daemon cleanly, supervisor
and server alike: it writes
permanent sections to disk, detaches the mount and exits with 0. No signal
reloads the options.

After a crash without a supervisor, start it again as before. It clears its own dead mount, but
refuses a mount point where another daemon is running, and a state directory
that another is using.

Passthrough mappings keep working through a stop or a crash. The next daemon
adopts the sections that are still in use, temporary ones too, and new mappers
join the same memory. It must run in the same mount namespace, and in
passthrough mode: a cached daemon answers EBUSY for such a section until its
mappers have left. File locks do not carry over, and a program must open a
section again before it writes to its descriptor, syncs it or locks it.

Cached mappings do not survive their daemon.

# FILES

In the state directory, which only the daemon may change:

_catalog.db_
	The SQLite catalogue of permanent sections and reservations. One from a
	later release is refused untouched.

_data/_
	A file for each permanent section, and the journal of a checkpoint that is
	under way. A file that the catalogue does not know
	is never deleted.

_memory/_, _resident/_
	Private tmpfs mounts for _shm/_, temporary and memory-resident sections. They
	stay mounted after a stop if they hold anything. A daemon without root
	uses a private directory in _/dev/shm_ instead.

_ballast_
	Disk space held back, so that sections can be deleted when the disk is full.

_lock_
	Keeps out a second daemon.

Elsewhere:

_/etc/default/secfs_
	Read by _secfs.service_. *SECFS_MOUNTPOINT* is the mount point,
	_/run/secfs/mnt_ by default, and *SECFS_OPTIONS* the mount options.

# ENVIRONMENT

*NOTIFY_SOCKET*
	Is sent *READY=1* once the mount answers, and *STOPPING=1* at a stop.

*SECFS_SERVER*, *SECFS_TRIAL*
	Are set by the supervisor for its children. Do not set them.

*XDG_STATE_HOME*
	See *state=*. Its own default is _~/.local/state_.

# EXIT STATUS

*0*
	Mounted or, with *-f*, stopped cleanly.

*1*
	It could not start or carry on. The message says why.

*2*
	Bad usage or a bad option, which the message names.

# EXAMPLES

A line for _/etc/fstab_ that lets the group staff make permanent sections:

```
secfs /mnt/secfs fuse.secfs supervise,limit=8G,prmgbl=staff,nofail 0 0
```

A mount of one's own, and its end:

```
mkdir ~/sections && secfs ~/sections
fusermount3 -u ~/sections
```

# SEE ALSO

*secctl*(1), *secfs*(5), *fusermount3*(1), *mount.fuse3*(8)
