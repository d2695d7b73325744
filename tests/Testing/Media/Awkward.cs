using static Rondo.Testing.Media.Samples;

namespace Rondo.Testing.Media;

/// <summary>Files of the kinds that give libraries trouble. Each has the flashes and beeps of <see cref="Marked"/>.</summary>
internal static class Awkward
{
    private const string Aac = "-c:a aac";
    private const string Sparse = "-fps_mode passthrough";
    private const int TransportPacket = 188;

    private static readonly Dictionary<string, Func<string, Task<string>>> Makers = new()
    {
        ["clean.mp4"] = name => Make(name, 5, H264, Aac),
        ["sound-hole.mkv"] = name => Make(name, 8, H264, "-af aselect='not(between(t,2.5,4.5))'", Aac),
        ["short-sound-holes.mp4"] = name => Make(name, 6, H264, "-af aselect='not(between(mod(t,1),0.5,0.56))'", Aac),
        ["long-sound-hole.ts"] = name => Make(name, 16, H264, "-af aselect='not(between(t,1.5,13.5))'", Aac),
        ["slow-sound-clock.mkv"] = name => Make(name, 6, H264, "-af asetrate=47000,aresample=48000,asetpts=PTS*47/48", Aac),
        ["slides.mp4"] = name => Make(name, 8, "-vf select='lt(mod(t+0.001,1),0.04)+between(mod(t,1),0.79,0.81)'", Sparse, H264, Aac),
        ["screen-recording.mp4"] = name => Make(name, 12, "-vf select='lt(t,1.5)+between(t,5.5,6.5)+gt(t,10.5)'", Sparse, H264, Aac),
        ["late-sound.ts"] = name => Make(name, 12, H264, "-af aselect='gt(t,8.5)'", Aac),
        ["slightly-late-picture.mkv"] = name => Make(name, 3, "-vf select='gt(t,0.1)'", Sparse, H264, Aac),
        ["late-picture.mkv"] = name => Make(name, 5, "-vf select='gt(t,1.5)'", Sparse, H264, Aac),
        ["very-late-picture.mkv"] = name => Make(name, 9, "-vf select='gt(t,6.5)'", Sparse, H264, Aac),
        ["side-surround.mp4"] = name => Make(name, 3, H264, "-af aformat=channel_layouts=5.1(side)", Aac),
        ["low-rate-ac3.mkv"] = LowRateAc3Async,
        ["ac3.mkv"] = name => Make(name, 5, H264, "-c:a ac3"),
        ["opus.webm"] = name => Make(name, 3, "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 50 -c:a libopus"),
        ["lossless.mkv"] = name => Make(name, 3, H264, "-qp 0", Aac),
        ["interlaced.ts"] = name => MakeAsync(
            name,
            Marked.Picture(3, "160x96", "50"),
            Marked.Sound(3),
            "-vf tinterlace=interleave_top,setfield=tff -flags +ildct+ilme",
            H264,
            Aac),
        ["broadcast.mxf"] = name => Make(name, 3, "-map 0 -map 1 -map 1 -c:v mpeg2video -pix_fmt yuv422p -c:a pcm_s16le"),
        ["camera.dv"] = name => Make(name, 2.4, "-s 720x576 -pix_fmt yuv420p -aspect 4:3 -ac 2"),
        ["stopped-capture.ts"] = name => EditAsync(name, bytes => bytes[..((bytes.Length * 3 / 4) | 1)]),
        ["joined-late.ts"] = name => EditAsync(name, bytes => bytes[Packets(bytes, 0.07)..]),
        ["lost-packets.ts"] = name => EditAsync(name, WithoutPartOfAKeyframe),
        ["size-change.ts"] = name => JoinAsync(name, 3, "-vf scale=320:240,setsar=1"),
        ["channels-change.ts"] = name => JoinAsync(name, 3.2, "-ac 6"),
        ["rate-change.ts"] = name => JoinAsync(name, 3, "-ar 32000"),
        ["jump-forward.ts"] = name => JoinAsync(name, 500, ""),
        ["jump-back.ts"] = name => JoinAsync(name, 0, ""),
        ["two-programmes.ts"] = name => MakeAsync(
            name, Marked.Picture(3), Marked.Sound(3), Picture(3), Sound(3), "-map 0 -map 2 -map 3 -map 1", H264, Aac,
            "-program st=0:st=3 -program st=1:st=2"),
    };

    public static IEnumerable<string> Names => Makers.Keys;

    public static Task<string> OfKindAsync(string name) => Makers[name](name);

    private static Task<string> Make(string name, double seconds, params string[] options) =>
        MakeAsync(name, [Marked.Picture(seconds), Marked.Sound(seconds), .. options]);

    /// <summary>
    /// ffmpeg does not encode AC-3 at half rate, but frames claim that once their version is 9 and not 8. The rate changes how their
    /// bits are shared out, so they no longer decode. Newer versions will not mux such frames, so they are changed in the finished file.
    /// </summary>
    private static async Task<string> LowRateAc3Async(string name)
    {
        const int frameBytes = 384;
        const int versionAt = 5;
        var sound = await MakeAsync("full-rate.ac3", Marked.Sound(3, 24_000), "-af asetrate=48000 -b:a 96k");
        var bytes = await File.ReadAllBytesAsync(
            await MakeAsync($"full-{name}", Marked.Picture(3), "-itsscale 2 -i", sound, H264, "-c:a copy -write_crc32 0"));
        foreach (var frame in (await File.ReadAllBytesAsync(sound)).Chunk(frameBytes))
        {
            bytes[bytes.AsSpan().IndexOf(frame) + versionAt] += 1 << 3;
        }

        static byte[] Rate(double hertz) => [.. Enumerable.Reverse(BitConverter.GetBytes(hertz))];
        Rate(24_000).CopyTo(bytes, bytes.AsSpan().IndexOf(Rate(48_000)));
        return WriteOnce(name, bytes);
    }

    private static int Packets(byte[] bytes, double share) => (int)(bytes.Length * share) / TransportPacket * TransportPacket;

    private static byte[] WithoutPartOfAKeyframe(byte[] bytes)
    {
        var keyframe = bytes.AsSpan().IndexOf<byte>([0, 0, 1, 0x65]);
        var at = ((keyframe / TransportPacket) + 2) * TransportPacket;
        return [.. bytes[..at], .. bytes[(at + (3 * TransportPacket))..]];
    }

    private static async Task<string> EditAsync(string name, Func<byte[], byte[]> edit) =>
        WriteOnce(name, edit(await File.ReadAllBytesAsync(await Make("capture.ts", 6, H264, "-coder cabac", Aac))));

    /// <summary>Two transport streams of three seconds each, one after the other.</summary>
    private static async Task<string> JoinAsync(string name, double secondStart, string secondOptions)
    {
        var first = await Make("first.ts", 3, H264, Aac, "-output_ts_offset 1");
        var second = await Make(
            $"second-{name}", 3, H264, Aac, secondOptions, FormattableString.Invariant($"-output_ts_offset {secondStart + 1}"));
        return WriteOnce(name, [.. await File.ReadAllBytesAsync(first), .. await File.ReadAllBytesAsync(second)]);
    }

    private static string WriteOnce(string name, byte[] content)
    {
        lock (Makers)
        {
            return File.Exists(PathOf(name)) ? PathOf(name) : Write(name, content);
        }
    }
}
