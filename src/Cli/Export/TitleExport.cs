using System.Text;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Subtitles;

namespace Rondo.Cli.Export;

/// <summary>Writes the files of one title, as it plays now.</summary>
/// <param name="progress">Is told the share of the picture that has been read.</param>
internal sealed class TitleExport(MediaObject resource, SpareSource source, ExportFolder output, Action<double> progress)
{
    /// <returns>False when the folder had them already.</returns>
    public async Task<bool> RunAsync(CancellationToken cancel)
    {
        var name = resource.Metadata.Name;
        var info = JsonSerializer.Deserialize<TitleInfo>(await source.FileAsync("info.json", cancel), ApiJson.Options)!;

        // A playlist's address ends with the content's version and the track, after a signature that is new each time.
        var version = info.Tracks[0].Playlist.Split('/')[^3];
        var stamp = Digests.Of(ApiJson.Write(new { resource.Spec, version, info.HasPoster }));
        if (output.Has(name, stamp))
        {
            return false;
        }

        using var scratch = new ScratchFolder(output.Scratch);
        var stem = output.StemFor(resource);
        List<string> files = [];
        string Add(string ending)
        {
            files.Add(Path.Combine(scratch.Path, Path.GetFileName(stem) + ending));
            return files[^1];
        }

        var chapters = info.HasChapters ? CuesIn(await source.FileAsync("chapters.vtt", cancel)) : [];
        var movie = new MovieWriter(source, info, Directory.CreateDirectory(Path.Combine(scratch.Path, ".parts")).FullName, progress);
        await movie.WriteAsync(Add(".mp4"), isRope: resource.Status?.Rope is not null, chapters, cancel);
        if (info.HasPoster)
        {
            await File.WriteAllBytesAsync(Add(".jpg"), await source.FileAsync("poster.jpg", cancel), cancel);
        }

        List<SubtitleSpec> subtitles = [];
        foreach (var same in info.Tracks.Where(track => track.Kind == StrandKind.Text).GroupBy(track => track.Language))
        {
            foreach (var (turn, track) in same.Index())
            {
                var file = Add($"{(turn == 0 ? "" : $".{turn + 1}")}{(track.Language is null ? "" : $".{track.Language}")}.vtt");
                var cues = await source.PiecesAsync(track, cancel).SelectMany(piece => CuesIn(piece.Bytes)).ToListAsync(cancel);
                await File.WriteAllBytesAsync(file, WebVtt.Write(cues), cancel);
                subtitles.AddRange(
                    cues.Count == 0
                        ? []
                        : [new() { Source = Beside(file), Language = track.Language, Name = track.Name, Role = RoleOf(track) }]);
            }
        }

        var manifest = JsonSerializer.SerializeToNode(ManifestOf(info, Path.GetFileName(stem), subtitles), ApiJson.Options)!;
        await File.WriteAllTextAsync(Add(".yaml"), YamlWriter.Write(manifest), cancel);
        output.Commit(name, stem, stamp, files);
        return true;
    }

    private static List<Cue> CuesIn(byte[] text) => [.. CueReader.Read(Encoding.UTF8.GetString(text))];

    private static SourceSpec Beside(string file) => new() { Path = Path.GetFileName(file) };

    private static TrackRole? RoleOf(TrackInfo track) => track.Role == StrandRole.Normal ? null : Enum.Parse<TrackRole>($"{track.Role}");

    /// <summary>A rope comes back as a rope, which loses nothing. Its MP4 file is for other programs.</summary>
    private MediaObject ManifestOf(TitleInfo info, string stem, List<SubtitleSpec> subtitles)
    {
        var own = resource.Spec;
        var sounds = info.Tracks.Where(track => track.Kind != StrandKind.Text).Index().Where(one => one.Item.Kind == StrandKind.Audio)
            .Select(one => new TrackSpec
            {
                Match = new() { Kind = TrackKind.Audio, SourceIndex = one.Index },
                Name = one.Item.Name,
                Language = one.Item.Language,
                Role = RoleOf(one.Item),
            });
        var shown = info.Tracks.Where(track => track is { Kind: StrandKind.Text, IsDefault: true })
            .Select(track => new TrackSpec { Match = new() { Kind = TrackKind.Text, Name = track.Name }, Default = true });
        var rope = resource.Status?.Rope;
        var spec = own with
        {
            Title = resource.DisplayName(),
            Rope = rope,
            Source = rope is null ? Beside($"{stem}.mp4") : null,
            Subtitles = rope is null && subtitles.Count > 0 ? subtitles : null,
            Tracks = rope is null ? [.. sounds, .. shown] : own.Tracks,
            Poster = rope is null && own.Poster is not null && info.HasPoster ? new() { Source = Beside($"{stem}.jpg") } : null,

            // These were about the former source or the former cluster. The file is what plays, and is taken as it is.
            Live = null,
            Trim = null,
            Renditions = null,
            ReadyRenditions = null,
            PictureIndex = null,
            Layout = own.Layout?.Ladder is { } ladder && rope is null ? new() { Ladder = ladder } : null,
        };
        return new MediaObject { Metadata = new() { Name = resource.Metadata.Name, Labels = resource.Metadata.Labels }, Spec = spec }
            .WithAnnotation(ObjectAnnotations.Id, resource.RecordedId())
            .WithAnnotation(ObjectAnnotations.Created, resource.CreatedAt()?.ToString("O"));
    }
}
