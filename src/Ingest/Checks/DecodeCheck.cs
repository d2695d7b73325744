using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Planning;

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

    private readonly PlannedStrand _strand;
    private readonly bool _all;
    private readonly byte[] _init;
    private readonly ToolProcess _tool;
    private readonly Task _framesRead;
    private volatile string? _fault;
    private int _chunks;
    private long _nextSample;

    private DecodeCheck(PlannedStrand strand, bool all, byte[] init)
    {
        _strand = strand;
        _all = all;
        _init = init;
        _tool = new("ffprobe", Arguments.Split(' '), ReadLogLine);
        _framesRead = ReadFramesAsync();
    }

    /// <summary>
    /// Decoding takes many times as long as copying, so only captures and live recordings, which are often damaged, are decoded
    /// whole unless that is asked for. Null for what was just encoded, and for xHE-AAC, which ffmpeg cannot decode.
    /// </summary>
    public static DecodeCheck? For(PlannedStrand strand, bool all, byte[] init)
    {
        var probe = strand.Input.Probe;
        var isCapture = strand.Input.Part.IsWholeSource && (probe.IsBroadcast || probe.Container == "flv" || probe.Format?.Duration is 0);
        return strand.IsCopy && strand.Stream.Profile != "xHE-AAC" ? new(strand, all || isCapture, init) : null;
    }

    /// <exception cref="StrandFaultException">An earlier chunk did not decode.</exception>
    public async Task AddAsync(ReadOnlyMemory<byte> chunk, CancellationToken cancel)
    {
        ThrowIfFaulty();
        if (_chunks == 0)
        {
            await SendAsync(_init, cancel);
        }

        var isSample = _chunks == _nextSample;
        if (isSample)
        {
            _nextSample = Math.Max(1, _nextSample * SampleSpacing);
        }

        if (_all || isSample)
        {
            await SendAsync(chunk, cancel);
        }

        _chunks++;
    }

    /// <exception cref="StrandFaultException">A chunk did not decode.</exception>
    public async Task FinishAsync(CancellationToken cancel)
    {
        _tool.CloseInput();
        var succeeded = await _tool.WaitAsync(cancel);
        await _framesRead;
        if (_tool.Interrupted)
        {
            throw new IngestException("ConversionFailed", $"the check of {_strand.Shown} was ended by a signal", transient: true);
        }

        if (!succeeded)
        {
            _fault ??= "a copy of it cannot be read";
        }

        ThrowIfFaulty();
    }

    public void Dispose() => _tool.Dispose();

    private void ThrowIfFaulty()
    {
        if (_fault is { } fault)
        {
            throw new StrandFaultException(_strand, fault);
        }
    }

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
        }
    }

    private void ReadLogLine(string line)
    {
        bool Says(string words) => line.Contains(words, StringComparison.Ordinal);

        if ((Says("[error]") && !Harmless.Any(Says)) || Says("concealing"))
        {
            _fault ??= "parts of it are damaged, or change format";
        }
    }

    private async Task ReadFramesAsync()
    {
        using var lines = new StreamReader(_tool.Output);
        string? first = null;
        while (await lines.ReadLineAsync() is { } line)
        {
            // Side data adds fields and lines that have no numbers.
            var format = string.Join(',', line.Split(',').Take(_strand.Kind == StrandKind.Video ? 3 : 1));
            if (format is not [>= '0' and <= '9', ..])
            {
                continue;
            }

            first ??= format;
            if (format != first)
            {
                _fault ??= _strand.Kind == StrandKind.Video ? "its size or format changes midway" : "its channels change midway";
            }
        }
    }
}
