using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Finishing;

/// <summary>A stored strand as ffmpeg's input.</summary>
internal sealed record StoredStrand(IStoredTitle Title, Strand Strand)
{
    /// <summary>With these the frames keep the times that they are stored with.</summary>
    public static readonly string[] Arguments = ["-copyts", "-protocol_whitelist", "pipe", "-f", "mov", "-i", "pipe:0"];

    public ChunkSpan All => new(0, Strand.Chunks.Count);

    /// <summary>The strand as a plan to copy it, from which others can be made.</summary>
    public async Task<PlannedStrand> ProbeAsync(string scratch, CancellationToken cancel) =>
        await ProbeAsync(Strand, await Title.ReadChunkAsync(Strand, 0, cancel), scratch, cancel);

    /// <summary>The same, from any one of its chunks.</summary>
    public static async Task<PlannedStrand> ProbeAsync(Strand strand, byte[] chunk, string scratch, CancellationToken cancel)
    {
        byte[] start = [.. strand.Init.Span, .. chunk];
        var file = new SourceFile(Path.Combine(scratch, Path.GetRandomFileName()), "the stored title", start.Length);
        await File.WriteAllBytesAsync(file.Path, start, cancel);
        var probe = await Probe.StartOfAsync(file, cancel);
        var stream = probe.Streams![0];
        return new(strand.Kind, new(new(file), probe, ChosenTracks.Of(new(file), probe, null), new()), stream)
        {
            Size = strand.Kind == StrandKind.Video ? PictureSize.Of(stream) : default,
            Channels = strand.Channels,
            SampleRate = strand.SampleRate,
            Name = strand.Name,
            Language = strand.Language,
            Role = strand.Role,
        };
    }

    public async Task FeedAsync(ToolProcess tool, ChunkSpan span, CancellationToken cancel)
    {
        try
        {
            await tool.Input.WriteAsync(Strand.Init, cancel);
            for (var index = span.First; index < span.End; index++)
            {
                await tool.Input.WriteAsync(await Title.ReadChunkAsync(Strand, index, cancel), cancel);
            }

            tool.CloseInput();
        }
        catch (IOException)
        {
            // The tool has ended, and says why itself.
        }
    }

    /// <returns>A clause that says what is wrong; null when all of it decodes.</returns>
    public async Task<string?> CheckAsync(ChunkSpan span, CancellationToken cancel)
    {
        using var check = new DecodeCheck(Strand.Kind, Strand.Init, samplesOnly: false, Niceness.Finishing);

        // The chunk before shows a change of format at the very start.
        for (var index = Math.Max(0, span.First - 1); index < span.End && check.Fault is null; index++)
        {
            await check.AddAsync(await Title.ReadChunkAsync(Strand, index, cancel), cancel);
        }

        await check.FinishAsync(cancel);
        return check.Fault;
    }
}
