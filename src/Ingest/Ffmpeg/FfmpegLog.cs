namespace Rondo.Ingest.Ffmpeg;

/// <summary>What ffmpeg's warnings say of a source. It exits with 0 after any of them.</summary>
internal sealed class FfmpegLog(string container)
{
    private readonly SortedSet<string> _notes = new(StringComparer.Ordinal);

    public bool CutShort { get; private set; }

    /// <summary>The first output's timestamps overlap, as when an edit list hides frames in the middle of a file.</summary>
    public bool Edited { get; private set; }

    public IEnumerable<string> Notes => _notes;

    public void Read(string line)
    {
        bool Says(string words) => line.Contains(words, StringComparison.OrdinalIgnoreCase);

        CutShort |= Says("partial file") || Says("File ended prematurely") || (Says("Packet corrupt") && container is "flv");
        Edited |= container == "mov" && Says("Non-monoton") && Says("stream 0:0");
        if ((Says("Packet corrupt") && container is "mpegts") || Says("error while decoding") || Says("corrupt decoded frame"))
        {
            _notes.Add("The source has damaged or missing packets, which may show as a glitch.");
        }

        if (Says("New audio stream") || Says("New video stream") || Says("New subtitle stream"))
        {
            _notes.Add("A track that the start of the source does not announce was left out.");
        }
    }
}
