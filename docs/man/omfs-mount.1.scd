omfs-mount(1)

# NAME

omfs-mount - mount an OMFS image through FUSE

# SYNOPSIS

*omfs-mount* [*-f*] [*-o* _OPTION_,...] _IMAGE_ _FOLDER_

*mount -t fuse.omfs* [*-o* _OPTION_,...] _IMAGE_ _FOLDER_

# DESCRIPTION

Mounts read-only unless *-o rw* is given, and always so with *library*, *portable*,
*salvage* or *mapfile*. *fusermount3 -u* _FOLDER_ unmounts. Unreadable bytes give EIO,
and in the background the cause goes to syslog.

*mount*(8) and fstab mean *rw* unless they are told *ro*, so *give ro for an image
that must not change*. Through them, what cannot be written is mounted read-only,
with a warning.

# WRITING

One volume is written at a time, so a whole disk needs *volume*=_N_. A volume with
a structural fault is refused until *fsck.omfs*(8) has repaired it.

A file is on the disk once it is closed or synced, and within about two seconds
while it stays open. With O_SYNC, O_DSYNC or *-o sync* that is when the write
returns, as it always is for any other change. So the volume is clean when the
unmount returns. Linux does not pass *sync*(1) and *syncfs*(2) on to FUSE; use
*sync* _FOLDER_, which saves every file.

After a crash, *fsck.omfs -y* gives back every saved file that was not being
changed. One that was being renamed has one of its names, or is in *lost+found*.

If the disk under a sparse image fills up, a write gives ENOSPC, and works again
once there is room. After any other failed write, and any over NBD, every change
fails until the next mount. Reading goes on.

OMFS has no owners or modes: changing them succeeds and has no effect. Links and
devices give EPERM. There are no holes, so a file takes room for its whole size.

# WAITING

An NBD server that is alive is waited for, however slow its drive. A program that
waits for it can be ended by a signal, which takes about two seconds. A change that
it had begun is still made, so unmount only once the server answers again. The
mount itself, told to stop, gives up after five seconds of silence.

If the server's machine does not answer for *OMFS_NBD_TIMEOUT* seconds (see
*omfs*(7)), reads and writes give EIO until the next mount.

# OPTIONS

*-f*, *--foreground*
	Stay until it is unmounted.

*-o*, *--options*=_LIST_
	The reading options of *omfs*(7) as *name=value*, and those below. A comma in
	a value is written *\\,*.

*rw*, *ro*
	Allow changes, or not.

*direct_io*
	Bypass the page cache. A copy is quicker, but shared *mmap*(2) fails.

*sync*, *dirsync*
	Save each write, or each new file, before its call returns.

*remount*
	With *mount*(8): change to *ro*, *sync* or *noexec*. It cannot change to *rw*.

*allow_other*, *allow_root*, *auto_unmount*, *fsname*=_NAME_, *max_read*=_BYTES_, *nosuid*, *noexec*, *context*=_LABEL_, ...
	As in *mount.fuse3*(8), whose *drop_privileges* works too.

*noatime*, *nosymfollow*, *kernel_cache*, *attr_timeout*=_N_, *uhelper*=_NAME_, *x-*..., ...
	Options for *mount*(8) itself, for times of access, for links and for caching
	are accepted, and have no effect.

# EXAMPLES

```
omfs-mount -o library karma.img ~/karma
omfs-mount -o rw,volume=2 copy.img /mnt
```

In _/etc/fstab_:

```
/srv/karma.img /media/karma fuse.omfs ro,library,allow_other,nofail 0 0
```

# SEE ALSO

*omfs*(7), *fusermount3*(1)
