using System.Collections.Concurrent;

namespace Rondo.Testing.Media;

/// <summary>Small media files of the kinds that people bring, generated once for each test process.</summary>
internal static class Samples
{
    public const string H264 = "-c:v libx264 -preset ultrafast -bf 2 -pix_fmt yuv420p -g 25";

    private const string Hevc = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=50:min-keyint=50:open-gop=1";

    private static readonly Lazy<string> Folder = new(() =>
    {
        var folder = Directory.CreateTempSubdirectory("rondo-samples-").FullName;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(folder, recursive: true);
        return folder;
    });

    private static readonly ConcurrentDictionary<string, Lazy<Task<string>>> Made = new();

    /// <summary>Stands in for the corpus when RONDO_CORPUS is not set.</summary>
    private static readonly Dictionary<string, string> Kinds = new()
    {
        ["h264-aac.mp4"] = $"{Picture(9)} {Sound(9)} {H264} -c:a aac",
        ["h264-aac51-fragmented.mp4"] = $"{Picture(5)} {Sound(5)} {H264} -c:a aac -ac 6 -movflags frag_keyframe+empty_moov",
        ["h264-variable-rate.mp4"] = $"{Picture(5)} -vf select=lt(mod(n\\,11)\\,3) -fps_mode vfr {H264}",
        ["h264-adts-late-start.ts"] = $"{Picture(5)} -itsoffset 0.3 {Sound(4)} {H264} -c:a aac -output_ts_offset 5000",
        ["h264-ac3-two-sounds.mkv"] =
            $"{Picture(5)} {Sound(5)} -map 0 -map 1 -map 1 {H264} -c:a:0 ac3 -c:a:1 aac -metadata:s:a:1 language=ger",
        ["hevc-open-gop.mov"] = $"{Picture(5)} {Sound(5)} {Hevc} -c:a aac",
        ["av1-aac.mp4"] = $"{Picture(1)} {Sound(1)} -c:v libaom-av1 -cpu-used 8 -usage realtime -c:a aac",
        ["vp9-opus.webm"] = $"{Picture(3)} {Sound(3)} -c:v libvpx-vp9 -deadline realtime -cpu-used 8 -c:a libopus -live 1",
        ["mpeg2-mp2.ts"] = $"{Picture(3)} {Sound(3)} -c:v mpeg2video -bf 2 -flags +ilme+ildct -c:a mp2",
        ["mpeg4-mp3.avi"] = $"{Picture(3)} {Sound(3)} -c:v mpeg4 -c:a libmp3lame",
        ["eac3-sound-only.mp4"] = $"{Sound(3)} -c:a eac3 -ac 6",
        ["mp3-cover-art.mp3"] = $"{Sound(3)} {Picture(0.04)} -map 0 -map 1 -c:v mjpeg -disposition:v attached_pic",
    };

    /// <summary>The names of the corpus's files, or of generated ones of the same kinds.</summary>
    public static IEnumerable<string> LibraryNames => Corpus is null
        ? Kinds.Keys
        : Directory.GetFiles(Corpus).Select(path => Path.GetFileName(path))
            .Where(name => Path.GetExtension(name) is not (".md" or ".txt" or ".srt" or ".vtt")).Order();

    private static string? Corpus =>
        Environment.GetEnvironmentVariable("RONDO_CORPUS") is { Length: > 0 } folder ? Path.GetFullPath(folder) : null;

    public static Task<string> LibraryFileAsync(string name) =>
        Corpus is null ? OfKindAsync(name) : Task.FromResult(Path.Combine(Corpus, name));

    public static Task<string> OfKindAsync(string name) => MakeAsync(name, Kinds[name]);

    /// <summary>An input in which every frame differs.</summary>
    public static string Picture(double seconds, string size = "160x90") => $"-f lavfi -i testsrc2=s={size}:r=25:d={seconds}";

    /// <summary>An input of noise, which matches itself at only one offset.</summary>
    public static string Sound(double seconds, int rate = 48_000) => $"-f lavfi -i anoisesrc=c=brown:seed=1:r={rate}:d={seconds}";

    public static Task<string> MakeAsync(string name, params string[] arguments) => Made.GetOrAdd(name, _ => new(async () =>
    {
        await FfmpegTool.RunAsync([.. arguments, PathOf(name)]);
        return PathOf(name);
    })).Value;

    public static string Write(string name, ReadOnlySpan<byte> content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), content);
        return PathOf(name);
    }

    public static string PathOf(string name) => Path.Combine(Folder.Value, name);
}
