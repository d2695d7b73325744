using System.Diagnostics;
using Rondo.Simulation.Viewers;

namespace Rondo.Cli.Load;

/// <summary>Fetches one viewer's picture or sound, a segment at a time, from the rendition that suits it.</summary>
/// <param name="stream">The URL that the viewer opened. Its segments are compared with those of other viewers of it.</param>
/// <param name="master">What the variants' addresses are relative to.</param>
internal sealed class TrackFetcher(
    Uri stream, int number, Uri master, Variant[] variants, Habits habits, PlayerConnection connection, Tally tally)
{
    private readonly RenditionChooser _chooser = new(habits, Array.ConvertAll(variants, variant => variant.Bitrate));
    private readonly Rendition?[] _renditions = new Rendition?[variants.Length];
    private Uri? _init;

    public Uri Playlist => new(master, variants[_chooser.Current].Uri);

    public long Bytes { get; private set; }

    /// <summary>How long all that it has fetched plays.</summary>
    public TimeSpan Fetched { get; private set; }

    /// <summary>Where each segment ends. All renditions are taken to be cut alike.</summary>
    public async Task<TimeSpan[]> EndsAsync(CancellationToken stop)
    {
        var end = TimeSpan.Zero;
        return [.. (await CurrentAsync(stop)).Segments.Select(segment => end += segment.Piece.Duration)];
    }

    public async Task FetchAsync(int position, CancellationToken stop)
    {
        var variant = _chooser.Current;
        var rendition = await CurrentAsync(stop);
        var (piece, init) = rendition.Segments[Math.Min(position, rendition.Segments.Count - 1)];
        if (init is not null && init != _init)
        {
            await connection.DownloadAsync(init, stop);
            _init = init;
        }

        var began = Stopwatch.GetTimestamp();
        var download = await connection.DownloadAsync(new(rendition.Address, piece.Uri), stop);
        _chooser.NoteDownload(download.Bytes, Stopwatch.GetElapsedTime(began));
        tally.Compare((stream, download.Substitute ?? $"{number}/{variant}", position), download.Digest);
        if (download.Substitute is not null)
        {
            tally.CountSubstitute();
        }

        Bytes += download.Bytes;
        Fetched += piece.Duration;
    }

    private async Task<Rendition> CurrentAsync(CancellationToken stop)
    {
        if (_renditions[_chooser.Current] is { } known)
        {
            return known;
        }

        var rendition = new Rendition(Playlist, []);
        Uri? init = null;
        foreach (var piece in Playlists.Pieces(await connection.ReadTextAsync(Playlist, stop)))
        {
            if (piece.Duration == TimeSpan.Zero)
            {
                init = new(Playlist, piece.Uri);
            }
            else
            {
                rendition.Segments.Add((piece, init));
            }
        }

        _renditions[_chooser.Current] = rendition;
        return rendition.Segments.Count > 0 ? rendition : throw new FormatException("The playlist has no segments.");
    }

    private sealed record Rendition(Uri Address, List<(Piece Piece, Uri? Init)> Segments);
}
