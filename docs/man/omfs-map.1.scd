omfs-map(1)

# NAME

omfs-map - steer GNU ddrescue to the blocks of an OMFS disk that matter

# SYNOPSIS

*omfs-map* [_OPTION_...] _IMAGE_ [_PATH_...] >_DOMAIN_

# DESCRIPTION

Prints a domain map for *ddrescue -m*, so that a failing drive spends no reads on
free space. Positions count from the start of _IMAGE_.

The domain has the partition table, all metadata with its mirrors, and every
block that the extents or the bitmap say is in use. So it needs no bitmap, and
survives a wrong one. With _PATHs_, as *omfs-ls -R* shows them, it has only their
blocks beside the metadata. An image that holds only the domain exports as the
whole disk would. Deleted files, and all that a format has hidden, lie in free
space and are not in it: for *--salvage*, run ddrescue without a domain afterwards.

# AN UNFINISHED RESCUE

_IMAGE_ may be the image that ddrescue is still filling. Copy the first 128 KiB,
and then run *omfs-map --mapfile* and *ddrescue -m* in turns. Each round adds
what the known metadata points to, with up to 1 MiB on each side of a wanted
sysblock, since the next link of a chain often lies near.

The summary says how much is still wanted, or that nothing is. For a script, the
map says the same in the line *# Bytes still wanted:* _N_. Only blocks that
ddrescue has not tried are wanted. Those that failed stay in the domain, for
*ddrescue -r*.

Damage widens the domain. Where the start of a volume is bad, each round asks
for twice as much, until the volume is found. If no table leads to a superblock,
that goes on until all that is not known to be a volume has been tried. Where an
entry of a folder is lost, the last round asks for the blocks in which other
entries may lie: with no bitmap, that is all of the free space.

Damage is reported once nothing is wanted, since until then it may be no more
than unread.

# OPTIONS

*--mapfile*=_FILE_
	The image's own ddrescue map. Without it, what is unread looks like damage.

*--metadata*
	Leave out the files' data, so that names and extents are safe first. Of each
	sysblock's block, only the sysblock is in the domain.

*--library*
	The _PATHs_ are the library's. The domain also has what the library reads for
	its names: a Karma's tag files and playlists, or a ReplayTV's guide.

*--gaps*
	Add what lies outside the volumes, which *omfs-clone*(1) copies.

*--volume*, *--volume-offset*, *--charset* and *--portable* are in *omfs*(7).

# EXIT STATUS

*0*
	A map was printed. More may be wanted.

*1*
	A map was printed and nothing more is wanted, but a file or a folder is
	damaged. Each is named.

*2*
	There is no map.

# EXAMPLES

```
ddrescue -d -s 128Ki /dev/sdX karma.img karma.map
while omfs-map --mapfile=karma.map karma.img >domain.map &&
      ! grep -qx '# Bytes still wanted: 0' domain.map
do
    ddrescue -d -m domain.map /dev/sdX karma.img karma.map || break
done
```

The script _/usr/share/doc/omfs/examples/rescue-drive_ does this for the metadata
and then for the files, and can be stopped and resumed:

```
rescue-drive /dev/sdX karma.img karma.map --library Björk
```

# SEE ALSO

*omfs*(7), *omfs-export*(1), *omfs-clone*(1), *ddrescue*(1)
