using System.Buffers.Binary;
using Rondo.Api.Objects;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Packages;

/// <summary>Turns an HLS or DASH package into a file for each track. ffmpeg could read it, but would open whatever it names.</summary>
internal static class PackageImport
{
    private const double MpegTicksPerSecond = 90_000;
    private const int Id3SearchBytes = 1024;

    public static bool IsPackage(SourceSpec source) => ExtensionOf(source) is ".m3u8" or ".mpd";

    public static async Task<OpenedSource> OpenAsync(SourceSpec source, IngestRequest request, string scratch, CancellationToken cancel)
    {
        using var files = new PackageFiles(source, request, scratch);
        var notes = new List<string>();
        var tracks = ExtensionOf(source) == ".mpd"
            ? await DashPackage.ReadAsync(files, notes, cancel)
            : await HlsPackage.ReadAsync(files, notes, cancel);
        var shown = PackageFiles.Show(files.Entry);
        IngestLimits.CheckTracks(shown, "audio", tracks.Count(track => !track.HasPicture), IngestLimits.AudioTracks);
        if (tracks.Count == 0 || tracks.Exists(track => track.Segments.Count == 0))
        {
            throw new IngestException("NotMedia", $"{shown} lists no picture or sound, or a track with no segments");
        }

        var parts = new List<SourcePart>();
        foreach (var track in tracks)
        {
            var file = await files.JoinAsync(track, Path.Combine(scratch, $"track-{parts.Count}"), cancel);
            parts.Add(new(file)
            {
                HasPicture = track.HasPicture,
                HasSound = track.HasSound,
                ClockOffset = -PackedAudioStart(file) ?? track.ClockOffset,
                Language = track.Language,
                Name = track.Name,
                Role = track.Role,
            });
        }

        return new(parts, notes);
    }

    private static string ExtensionOf(SourceSpec source)
    {
        var path = Uri.TryCreate(source.Url, UriKind.Absolute, out var url) ? url.AbsolutePath : PackageFiles.PathOf(source);
        return Path.GetExtension(path).ToLowerInvariant();
    }

    /// <summary>Bare AAC has no clock, so HLS gives its first time in an ID3 tag (RFC 8216, section 3.4).</summary>
    private static double? PackedAudioStart(SourceFile file)
    {
        var owner = "com.apple.streaming.transportStreamTimestamp\0"u8;
        using var handle = File.OpenHandle(file.Path);
        Span<byte> head = stackalloc byte[Id3SearchBytes];
        RandomAccess.Read(handle, head, 0);
        var found = head[..^sizeof(long)].IndexOf(owner);
        return head.StartsWith("ID3"u8) && found >= 0
            ? BinaryPrimitives.ReadInt64BigEndian(head[(found + owner.Length)..]) / MpegTicksPerSecond
            : null;
    }
}
