using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using Google.Protobuf;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>The names and bytes of the files in the bucket, as docs/reference/formats.md describes them.</summary>
internal static class ArchiveFormat
{
    public const string OwnerKey = "owner";
    public const string ChallengeKey = "challenge";
    public const string AnswerKey = "answer";
    public const string RevocationsKey = "revocations";
    public const string Titles = "titles/";
    public const string Notes = "notes/";

    private const int Format = 1;
    private const int HeaderBytes = 20;
    private const string DeleteAtNote = "delete-at-";

    /// <summary>Blocks are small enough to go in one request, so no multipart upload can be left half done.</summary>
    private const int BlockBytes = 16 << 20;

    private static ReadOnlySpan<byte> Magic => "RONDOARC"u8;

    public static string TitleKey(ObjectVersion id) => $"{Titles}{id.Name}/{id.Version}";

    public static string DataFolder(ObjectVersion id) => $"data/{id.Name}/{id.Version}/";

    public static string BlockKey(ObjectVersion id, int block) => $"{DataFolder(id)}{block:D6}";

    public static string PreviewsKey(ObjectVersion id) => $"{DataFolder(id)}previews";

    public static string NoteFolder(ObjectVersion id) => $"{Notes}{id.Name}/{id.Version}/";

    public static string UnfinishedKey(ObjectVersion id) => $"{NoteFolder(id)}unfinished";

    public static string DeleteAtKey(ObjectVersion id, long unixSeconds) => $"{NoteFolder(id)}{DeleteAtNote}{unixSeconds}";

    /// <summary>The versions that these keys speak of. Any other file is ignored.</summary>
    public static IEnumerable<ArchiveListing.Types.Entry> EntriesOf(IEnumerable<string> keys) =>
        from key in keys
        let parts = key.Split('/')
        where parts.Length == (key.StartsWith(Titles, StringComparison.Ordinal) ? 3 : 4) && !parts.Contains("")
        group parts.ElementAtOrDefault(3) by new ObjectVersion(parts[1], parts[2]) into notes
        select EntryOf(notes.Key, [.. notes]);

    /// <summary>Cuts all of a title's chunks, in playing order, into blocks.</summary>
    public static List<List<ChunkToLay>> BlocksOf(Title title)
    {
        List<List<ChunkToLay>> blocks = [];
        var bytes = 0L;
        foreach (var chunk in StrandMerge.Order([.. title.Owed((_, _) => true)]))
        {
            if (blocks.Count == 0 || bytes + chunk.Bytes > BlockBytes)
            {
                blocks.Add([]);
                bytes = 0;
            }

            blocks[^1].Add(chunk);
            bytes += chunk.Bytes;
        }

        return blocks;
    }

    public static ArchiveRecord.Types.Places[] PlacesOf(Title title, List<List<ChunkToLay>> blocks)
    {
        var places = title.Strands
            .Select(strand => new int[strand.Chunks.Count])
            .Select(zeros => new ArchiveRecord.Types.Places { Blocks = { zeros }, Offsets = { zeros } })
            .ToArray();
        foreach (var (block, chunks) in blocks.Index())
        {
            var offset = 0;
            foreach (var chunk in chunks)
            {
                places[chunk.Strand].Blocks[chunk.Index] = block;
                places[chunk.Strand].Offsets[chunk.Index] = offset;
                offset += chunk.Bytes;
            }
        }

        return places;
    }

    /// <summary>The size that each block must have, by its key.</summary>
    public static Dictionary<string, long> BlockSizesOf(ArchiveRecord record) => record.Places.Zip(record.Title.Strands)
        .SelectMany(strand => strand.First.Blocks.Zip(strand.Second.Lengths))
        .AggregateBy(chunk => chunk.First, 0L, (sum, chunk) => sum + chunk.Second)
        .ToDictionary(block => BlockKey(record.Title.Id.ToVersion(), block.Key), block => block.Value);

    /// <summary>The cheapest chunk to read in each block, in the order of the blocks.</summary>
    public static List<(int Strand, int Index)> SamplesOf(ArchiveRecord record) =>
    [
        .. from strand in record.Places.Index()
        from chunk in strand.Item.Blocks.Index()
        let length = record.Title.Strands[strand.Index].Lengths[chunk.Index]
        where length > 0
        group (Length: length, Place: (strand.Index, chunk.Index)) by chunk.Item into block
        orderby block.Key
        select block.MinBy(chunk => chunk.Length).Place,
    ];

    public static byte[] Seal(IMessage message)
    {
        var file = new byte[HeaderBytes + message.CalculateSize()];
        message.WriteTo(file.AsSpan(HeaderBytes));
        Magic.CopyTo(file);
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(8), Format);
        BinaryPrimitives.WriteUInt64LittleEndian(file.AsSpan(12), XxHash3.HashToUInt64(file.AsSpan(HeaderBytes)));
        return file;
    }

    /// <summary>Null when the file is missing or damaged.</summary>
    /// <exception cref="IOException">A later release wrote it, so it must not be taken for damaged and replaced.</exception>
    public static T? Open<T>(byte[]? file, MessageParser<T> parser)
        where T : class, IMessage<T>
    {
        if (file is not { Length: >= HeaderBytes } || !file.AsSpan().StartsWith(Magic))
        {
            return null;
        }

        if (BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(8)) is > Format and var later)
        {
            throw new IOException($"The title is archived in format {later}, which only a later release reads.");
        }

        var body = file.AsSpan(HeaderBytes);
        return XxHash3.HashToUInt64(body) == BinaryPrimitives.ReadUInt64LittleEndian(file.AsSpan(12)) ? parser.ParseFrom(body) : null;
    }

    /// <param name="notes">Null stands for the title's own file.</param>
    private static ArchiveListing.Types.Entry EntryOf(ObjectVersion id, string?[] notes)
    {
        var entry = new ArchiveListing.Types.Entry { Id = id.ToRecord(), IsStored = notes.Contains(null) };
        foreach (var note in notes.Where(note => note?.StartsWith(DeleteAtNote, StringComparison.Ordinal) == true))
        {
            if (long.TryParse(note.AsSpan(DeleteAtNote.Length), CultureInfo.InvariantCulture, out var seconds))
            {
                entry.DeleteAt = Math.Max(entry.DeleteAt, seconds);
            }
        }

        return entry;
    }
}
