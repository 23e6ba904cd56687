mkfs.omfs(8)

# NAME

mkfs.omfs - make an empty OMFS volume

# SYNOPSIS

*mkfs.omfs* [_OPTION_...] _IMAGE_

# DESCRIPTION

Formats all of a file, a block device or an NBD export. If that is not blank, it
says what is there and asks; the answer *y* may be piped in. A mounted device is
refused.

# OPTIONS

*--size*=_SIZE_
	The size of the volume. A file is made or replaced with this size.

*--volume*=_N_
	Format partition _N_ of the disk, and no byte outside it. Only the table
	counts: a volume that it does not list is lost if it lies in that partition.

*-x*, *--clear*
	Fill the target with zeros first. Without it, salvage may find old files.

*--force*
	Do not ask.

The geometry options, among them *-b* and *-c*, and the exit statuses are in
*omfs*(7).

# EXAMPLES

```
mkfs.omfs --size=512M empty.img
echo y | mkfs.omfs -b 4096 -x /dev/sdY2
```

# SEE ALSO

*omfs*(7), *omfs-import*(1), *fsck.omfs*(8)
