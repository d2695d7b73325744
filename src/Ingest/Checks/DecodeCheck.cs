using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Checks;

/// <summary>Has ffprobe decode chunks of a copy, as a browser will. A browser gives up at the first error, where ffmpeg plays on.</summary>
internal sealed class DecodeCheck : IDisposable
{
    /// <summary>Of a source that is only sampled, the chunks whose numbers are powers of this are decoded, and the first.</summary>
    private const int SampleSpacing = 4;

    private const string Arguments = "-hide_banner -loglevel level+info -threads 0 -protocol_whitelist pipe -f mov -i pipe:0"
        + " -show_entries frame=width,height,pix_fmt,channels -of csv=p=0";

    /// <summary>What decoders say of good data when they start in the middle of a stream.</summary>
    private static readonly string[] Harmless =
    [
        "mmco", "co located POCs", "number of reference frames", "Missing reference picture", "reference picture missing",
        "Could not find ref with POC", "backstep", "sbr_dequant", "SEI",
    ];

    private readonly StrandKind _kind;
    private readonly bool _samplesOnly;
    private readonly ReadOnlyMemory<byte> _init;
    private readonly ToolProcess _tool;
    private readonly Task _framesRead;
    private volatile string? _fault;
    private int _chunks;
    private long _nextSample;

    public DecodeCheck(StrandKind kind, ReadOnlyMemory<byte> init, bool samplesOnly, Niceness niceness = Niceness.None)
    {
        _kind = kind;
        _samplesOnly = samplesOnly;
        _init = init;
        _tool = new("ffprobe", Arguments.Split(' '), line => _fault ??= FaultIn(line), niceness);
        _framesRead = ReadFramesAsync();
    }

    /// <summary>A clause that says what has not decoded so far; null while all has.</summary>
    public string? Fault => _fault;

    /// <summary>ffmpeg cannot decode xHE-AAC.</summary>
    public static bool CanDecode(string codec) => codec != "mp4a.40.42";

    /// <param name="line">From a log at the level <c>level+info</c>.</param>
    public static string? FaultIn(string line)
    {
        bool Says(string words) => line.Contains(words, StringComparison.Ordinal);
        return (Says("[error]") && !Harmless.Any(Says)) || Says("concealing") ? "parts of it are damaged, or change format" : null;
    }

    public async Task AddAsync(ReadOnlyMemory<byte> chunk, CancellationToken cancel)
    {
        if (_chunks == 0)
        {
            await SendAsync(_init, cancel);
        }

        var isSample = _chunks == _nextSample;
        if (isSample)
        {
            _nextSample = Math.Max(1, _nextSample * SampleSpacing);
        }

        if (_fault is null && (isSample || !_samplesOnly))
        {
            await SendAsync(chunk, cancel);
        }

        _chunks++;
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        _tool.CloseInput();
        var succeeded = await _tool.WaitAsync(cancel);
        await _framesRead;
        if (_tool.Interrupted)
        {
            throw new IngestException("ConversionFailed", "a check for damage was ended by a signal", transient: true);
        }

        if (!succeeded)
        {
            _fault ??= "a copy of it cannot be read";
        }
    }

    public void Dispose() => _tool.Dispose();

    private async Task SendAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancel)
    {
        try
        {
            await _tool.Input.WriteAsync(bytes, cancel);
        }
        catch (IOException)
        {
            // ffprobe has ended, and its log says why.
            await FinishAsync(cancel);
            _fault ??= "a copy of it cannot be read";
        }
    }

    private async Task ReadFramesAsync()
    {
        using var lines = new StreamReader(_tool.Output);
        string? first = null;
        while (await lines.ReadLineAsync() is { } line)
        {
            // Side data adds fields and lines that have no numbers.
            var format = string.Join(',', line.Split(',').Take(_kind == StrandKind.Video ? 3 : 1));
            if (format is not [>= '0' and <= '9', ..])
            {
                continue;
            }

            first ??= format;
            if (format != first)
            {
                _fault ??= _kind == StrandKind.Video ? "its size or format changes midway" : "its channels change midway";
            }
        }
    }
}
