using Rondo.Core.Streams;

namespace Rondo.Media.Playlists;

/// <summary>What a URL below a programme stands for.</summary>
internal abstract record Served(string ContentType);

/// <summary>A playlist, manifest or init segment: made from the programme, with no read from a disk.</summary>
internal sealed record ServedDocument(string ContentType, ReadOnlyMemory<byte> Body) : Served(ContentType);

/// <summary>A segment, by its position in its track.</summary>
internal sealed record ServedSegment(string ContentType, Track Track, int Position) : Served(ContentType);
