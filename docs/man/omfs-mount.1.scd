omfs-mount(1)

# NAME

omfs-mount - mount an OMFS image through FUSE

# SYNOPSIS

*omfs-mount* [*-f*] [*-o* _OPTION_,...] _IMAGE_ _FOLDER_

*mount -t fuse.omfs* [*-o* _OPTION_,...] _IMAGE_ _FOLDER_

# DESCRIPTION

Mounts read-only unless *-o rw* is given, and always so with *library*, *salvage*
or *mapfile*. *fusermount3 -u* _FOLDER_ unmounts. Unreadable bytes give EIO, and in
the background the cause goes to syslog.

*mount*(8) and fstab mean *rw* unless they are told *ro*, so *give ro for an image
that must not change*. Through them, what cannot be written is mounted read-only,
with a warning.

# WRITING

One volume is written at a time, so a whole disk needs *volume*=_N_. A volume with
a structural fault is refused until *fsck.omfs*(8) has repaired it.

A file is on the disk once it is closed or synced, and any other change when its
call returns. After a crash, *fsck.omfs -y* gives back every such file that was
not being changed. One that was being renamed has one of its names, or is in
*lost+found*.

OMFS has no owners or modes: changing them succeeds and has no effect. Links and
devices give EPERM. There are no holes, so a file takes room for its whole size.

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

*allow_other*, *allow_root*, *auto_unmount*, *nosuid*, *noexec*, ...
	As in *mount.fuse3*(8).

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
