using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Packages;

namespace Rondo.Ingest.Sources;

/// <summary>One file of a source, and what is wanted from it.</summary>
internal sealed record SourcePart(SourceFile File)
{
    public bool HasPicture { get; init; } = true;

    /// <summary>Whether its sound and subtitles are wanted.</summary>
    public bool HasSound { get; init; } = true;

    /// <summary>Whether it is the very file that the spec gives as the source.</summary>
    public bool IsWholeSource { get; init; }

    /// <summary>How many seconds its clock is ahead of its package's.</summary>
    public double ClockOffset { get; init; }

    // What a package says of a sound.
    public string? Language { get; init; }

    public string? Name { get; init; }

    public StrandRole? Role { get; init; }
}

/// <summary>All of an object's picture and sound, as files that ffmpeg can read.</summary>
/// <param name="Parts">The first has the main picture, if there is one.</param>
/// <param name="Notes">What is left out.</param>
internal sealed record OpenedSource(IReadOnlyList<SourcePart> Parts, IReadOnlyList<string> Notes)
{
    /// <param name="use">May be called a second time, if the source's server turns out not to keep to ranges.</param>
    public static async Task<T> UseAsync<T>(
        IngestRequest request, string scratch, Func<OpenedSource, CancellationToken, Task<T>> use, CancellationToken cancel)
    {
        await using (var relay = new SourceRelay(cancel))
        {
            try
            {
                var result = await use(await OpenAsync(request, scratch, relay, relay.Stopped), relay.Stopped);
                relay.Stopped.ThrowIfCancellationRequested();
                return result;
            }
            catch (Exception error) when ((relay.Failure ?? error) is IngestException { Reason: Downloader.RangeRefused })
            {
                // It is downloaded whole below.
            }
            catch (Exception) when (relay.Failure is { } failure)
            {
                throw failure;
            }
        }

        return await use(await OpenAsync(request, scratch, relay: null, cancel), cancel);
    }

    private static async Task<OpenedSource> OpenAsync(IngestRequest request, string scratch, SourceRelay? relay, CancellationToken cancel)
    {
        var spec = request.Spec.Source ?? throw new IngestException("SourceNotFound", "the spec gives no source");
        var main = PackageImport.IsPackage(spec)
            ? await PackageImport.OpenAsync(spec, request, scratch, cancel)
            : new([new(await OpenFileAsync(spec, "source")) { IsWholeSource = true }], []);
        var parts = main.Parts.ToList();
        foreach (var rendition in request.Spec.ReadyRenditions ?? [])
        {
            parts.Add(new(await OpenFileAsync(rendition, $"rendition-{parts.Count}")) { HasSound = false });
        }

        return main with { Parts = parts };

        Task<SourceFile> OpenFileAsync(SourceSpec source, string name) =>
            SourceFile.OpenAsync(source, request, Path.Combine(scratch, name), IngestLimits.SourceBytes, relay, cancel);
    }
}
