omfs-clone(1)

# NAME

omfs-clone - move a Karma's or a ReplayTV's disk to one of another size

# SYNOPSIS

*omfs-clone* [_OPTION_...] _IMAGE_ _TARGET_

# DESCRIPTION

Copies _IMAGE_ to _TARGET_, which may be larger or smaller. Each is a file, a
block device or an NBD URI. No device has been tried with a clone: keep the old
drive.

The largest volume is laid out afresh to fill the room, with the same geometry,
byte order, label, names and times. Its files are read in the order in which they
lie, and its free space only where a small gap costs less than a seek. A lone
volume is cloned the same way.

Sector 0, the gaps and the other partitions are copied unchanged. What follows
the largest volume moves to the end of the new disk, and only the table entries
that must follow are changed. The space after the last partition is given to the
volume if it is blank, or, with a warning, if it is over 128 MiB.

Unreadable bytes become zeros. Each file that they touch is named with its
ranges, and the status is 1. Keep that list: in the clone they look whole.

The clone is then read back: its table, the other volumes' superblocks, and all
metadata of the new volume, which must pass the checks of *fsck.omfs*(8). Sector
0 is written last, and a file gets its name only once it has passed.

Nothing is written if the content does not fit, or if _TARGET_ is the source, is
mounted, or holds data and there is no *--force*. Finding a drive blank means
reading all of it, which *--force* saves. A drive whose sectors are not 512 bytes
cannot take a partition table, and is refused. If one of the two is an NBD URI
and both read alike, one bit of a mirror on _TARGET_ is changed and restored, to
see whether it is the source.

A clone that reaches past 137 GB gets a warning, since a device of that age may
not reach so far. *--size=137GB* stays below.

# OPTIONS

*--force*
	Overwrite a target that holds data.

*--size*=_SIZE_
	The size of a file, or how much of a drive to use. The default is all of the
	target, and for a new file the source's size.

*--verify*
	Also read every copied byte back from the target, which finds a memory card
	that is smaller than it claims. The source is not read again.

*-n*, *--dry-run*
	Print the plan, with the least size that would do, and name the damage that
	is known without reading the files.

*--volume*=_N_, *--volume-offset*=_SIZE_
	Clone only that volume, as a lone one with no table.

*--salvage*
	The new volume also gets the lost and deleted files, as
	*omfs-ls -R --salvage* shows them. They become ordinary files, so *--library*
	shows the clone's deleted tunes as live ones. A device does not look in
	*lost+found*.

*--mapfile*=_FILE_
	The image's GNU ddrescue map. If *omfs-map*(1) steered the rescue, it needed
	*--gaps*.

The other options and the exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-clone -n karma.img /dev/sdY
omfs-clone --force --verify --mapfile=karma.map karma.img /dev/sdY
omfs-clone --size=120GB replay.img larger.img
```

# SEE ALSO

*omfs*(7), *omfs-map*(1), *omfs-info*(1), *fsck.omfs*(8)
