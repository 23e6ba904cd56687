omfs-info(1)

# NAME

omfs-info - show the device, the partition table and the volumes of an OMFS image

# SYNOPSIS

*omfs-info* [_OPTION_...] _IMAGE_

# DESCRIPTION

Shows the table and, for each volume, its place, byte order, geometry, label,
number of files and free space.

It also says which device the disk seems to be from, and how many tunes or
recordings it has, without deleted ones. A Karma is known by its *fids0* folder or
its label, and its tunes are counted by their tag files. A ReplayTV is known by
files named like *1041379200.mpg*, or by its guide.

# OPTIONS

*--json*
	One object with *image*, *size*, *table* (*none*, *karma*, *mbr* or
	*swapped-mbr*), *scanned* (a search found a volume), *partitions* and
	*volumes*. Offsets and sizes are in bytes.

	*device* is *karma*, *replaytv* or null. The first comes with the count
	*tunes*, and the second with *recordings*.

	A partition has *number*, *type*, *offset* and *size*.

	A volume has *number* (null if it is bare), *offset*, *size*, *label*,
	*byte_order* (*plain* or *swapped*), *blocks*, *block_size*, *sysblock_size*,
	*cluster_size*, *mirrors*, *bitmap*, *files*, *folders*, *file_bytes*,
	*free_bytes* and *karma_library*.

The reading options and exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-info /dev/sdX
omfs-info --json karma.img | jq '.volumes[].free_bytes'
```

# SEE ALSO

*omfs*(7), *fsck.omfs*(8)
