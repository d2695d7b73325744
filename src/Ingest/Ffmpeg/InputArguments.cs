using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>The options with which ffmpeg or ffprobe opens a source, and nothing but that source.</summary>
internal static class InputArguments
{
    /// <summary>Playlists, scripts and image sequences are left out, as they name other files.</summary>
    private const string Formats = "mov,matroska,mpegts,mpeg,avi,flv,mp3,aac,ac3,eac3,ogg,wav,flac,asf,mxf,dv";

    /// <summary>The tools hold in memory all that they read while they look for tracks, so this has a limit.</summary>
    private static readonly string[] LongSearch = ["-probesize", "256M", "-analyzeduration", "3600M"];

    /// <param name="searchesLong">Looks past the first seconds for a track that starts late.</param>
    public static string[] For(SourceFile source, bool searchesLong) =>
    [
        .. searchesLong ? LongSearch : [],
        "-protocol_whitelist", source.Remote is null ? "file" : "http,tcp",
        "-format_whitelist", Formats,
        "-i", source.Remote is null ? $"file:{source.Path}" : source.Path,
    ];
}
