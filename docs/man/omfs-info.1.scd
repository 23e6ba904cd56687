omfs-info(1)

# NAME

omfs-info - show the partition table and the volumes of an OMFS image

# SYNOPSIS

*omfs-info* [_OPTION_...] _IMAGE_

# DESCRIPTION

Shows the table and, for each volume, its place, byte order, geometry, label,
number of files and free space.

# OPTIONS

*--json*
	One object with *image*, *size*, *table* (*none*, *karma*, *mbr* or
	*swapped-mbr*), *scanned* (a search found a volume), *partitions* and
	*volumes*. Offsets and sizes are in bytes.

	A partition has *number*, *type*, *offset* and *size*.

	A volume has *number* (null if it is bare), *offset*, *size*, *label*,
	*byte_order* (*plain* or *swapped*), *blocks*, *block_size*, *sysblock_size*,
	*cluster_size*, *mirrors*, *bitmap*, *files*, *folders*, *file_bytes*,
	*free_bytes* and *karma_library*.

The reading options and exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-info /dev/sdb
omfs-info --json karma.img | jq '.volumes[].free_bytes'
```

# SEE ALSO

*omfs*(7), *fsck.omfs*(8)
