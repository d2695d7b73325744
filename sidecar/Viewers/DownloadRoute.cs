using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Downloads;
using Rondo.Packaging.Tracks;

namespace Rondo.Sidecar.Viewers;

/// <summary>Sends a title's best picture and its default sound as one MP4 file, chunk by chunk, from spare time.</summary>
internal sealed class DownloadRoute(ViewerService viewers, MapHolder maps, MediaResponses responses)
{
    /// <summary>Keyed by the sound, or by the picture if there is none. A player that seeks asks for many ranges of one file.</summary>
    private readonly ConditionalWeakTable<Strand, DownloadFile> _files = [];

    /// <summary>Null when the object can be downloaded.</summary>
    public string? WhyNot(PlacedTimeline placed) => maps.Spec.Playback switch
    {
        { Downloads: false } => "This cluster has downloads turned off.",
        { Encrypt: true } => "This cluster encrypts its streams, so it offers no downloads.",
        _ when TitleExtras.WholeTitleOf(placed) is null => "A rope cannot be downloaded. Its parts can.",
        _ => null,
    };

    /// <param name="mayGoOn">Is asked before each chunk, since a download can outlast the right to it.</param>
    public async Task ServeAsync(HttpContext context, PlacedTimeline placed, string title, string cacheControl, Func<bool> mayGoOn)
    {
        if (WhyNot(placed) is { } refusal)
        {
            throw ViewerException.Forbidden(refusal);
        }

        var tracks = TracksOf(placed);
        var file = _files.GetValue(tracks[^1], _ => new(tracks));
        var disposition = new ContentDispositionHeaderValue("attachment");
        disposition.SetHttpFileName($"{title}.mp4");
        context.Response.Headers.ContentDisposition = disposition.ToString();
        var identity = XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{placed.Key.ContentVersion} {tracks[^1].Id}"));
        if (MediaResponses.Unchanged(context, identity, cacheControl)
            || MediaResponses.Begin(context, "video/mp4", file.Length) is not var (start, end))
        {
            return;
        }

        await responses.WriteAsync(context, new(default, file.Header), start, end);
        try
        {
            foreach (var (number, piece) in file.Within(start, end))
            {
                if (!mayGoOn())
                {
                    context.Abort();
                    return;
                }

                var segment = new Segment(placed.Titles[0], piece.Strand, piece.Index, TimeSpan.Zero);
                using var chunk = await viewers.ReadSpareAsync(placed, segment, context, maps.Spec);
                var head = file.HeadOf(number, chunk.Buffer.Memory.Span);
                var at = file.Header.Length + piece.Offset;
                await responses.WriteAsync(context, new(head, chunk.Buffer.Memory[head.Length..]), start - at, end - at);
                context.RequestAborted.ThrowIfCancellationRequested();
            }
        }
        catch (ViewerException)
        {
            // The status has been sent. A cut connection tells the client to go on with a range.
            context.Abort();
        }
    }

    private Strand[] TracksOf(PlacedTimeline placed)
    {
        var picture = placed.Titles[0].Strands.Where(strand => strand.Kind == StrandKind.Video).MaxBy(strand => strand.Bytes);
        var sounds = TrackMenu.Of(placed.Timeline, ObjectSpecs.WithTracks(maps.Map, placed.Key.Name)).Sounds;
        var sound = sounds.Take(1).SelectMany(item => item.Tracks).Select(track => track.Segments[0].Strand).MaxBy(strand => strand.IsAac);
        return [.. new[] { picture, sound }.OfType<Strand>()];
    }
}
