using System.Runtime.InteropServices;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>The steps of a broadcast so far, with none missing.</summary>
internal sealed class LiveJournal
{
    /// <summary>An answer holds at most this many steps, which is about 200 kB.</summary>
    public const int StepsAtOnce = 2000;

    /// <summary>By strand: the picture, the sound and, if the title has one, the floor.</summary>
    public static readonly StrandKind[] Kinds = [StrandKind.Video, StrandKind.Audio, StrandKind.Video];

    private readonly List<(long EpochUnixMs, bool IsOpen, bool WasEverOpen)> _steps = [];
    private List<Chunk>[] _chunks = [];
    private TitleRecord? _head;

    public int Count => _steps.Count;

    /// <summary>The title without its chunks; null until there is a step.</summary>
    public Title? Head { get; private set; }

    public TimeSpan Duration => EndOf(Count - 1);

    public static LiveStep.Types.Chunk ToRecord(Chunk chunk) => new()
    {
        Start = chunk.Start,
        Duration = chunk.Duration,
        Length = chunk.Length,
        Checksum = chunk.Checksum,
        KeyframeLength = chunk.KeyframeLength,
        Lead = chunk.Lead,
    };

    public static Chunk ToChunk(LiveStep.Types.Chunk record) =>
        new(record.Start, record.Duration, record.Length, record.Checksum, record.KeyframeLength, record.Lead);

    public Chunk ChunkAt(int strand, int index) => _chunks[strand][index];

    /// <summary>Where in the title a step's picture ends; zero for a step before the first.</summary>
    public TimeSpan EndOf(int index) =>
        index < 0 ? TimeSpan.Zero : Head!.Strands[0].ToTime(_chunks[0][index].Start + _chunks[0][index].Duration) - Head.Origin;

    /// <summary>The feed's bits a second in the last steps.</summary>
    public long BitrateOver(int steps)
    {
        var first = Math.Max(0, Count - steps);
        var bytes = _chunks.Take(2).Sum(strand => strand[first..].Sum(chunk => (long)chunk.Length));
        return Count == 0 ? 0 : (long)(bytes * 8 / (Duration - EndOf(first - 1)).TotalSeconds);
    }

    /// <summary>Whether the steps would leave none missing.</summary>
    public bool CanTake(LiveSteps steps) => steps.Steps.Count == 0 || steps.Steps[0].Index <= Count;

    /// <summary>Adds the steps that are new. One that differs from what is here replaces that, and all after it.</summary>
    /// <returns>Whether anything has changed.</returns>
    public bool Take(LiveSteps steps)
    {
        if (!CanTake(steps) || steps.Steps.FirstOrDefault(IsNews) is not { } first)
        {
            return false;
        }

        if (first.Index == 0)
        {
            _head = steps.Head;
            Head = _head.ToTitle();
            _chunks = [.. Head.Strands.Select(_ => new List<Chunk>())];
        }

        _steps.RemoveRange(first.Index, Count - first.Index);
        Array.ForEach(_chunks, strand => strand.RemoveRange(first.Index, strand.Count - first.Index));
        foreach (var step in steps.Steps.Where(step => step.Index >= first.Index))
        {
            _steps.Add((step.EpochUnixMs, step.IsOpen, step.IsOpen || _steps is [.., { WasEverOpen: true }]));
            foreach (var (strand, chunk) in _chunks.Zip(step.Chunks))
            {
                strand.Add(ToChunk(chunk));
            }
        }

        return true;
    }

    public LiveSteps From(int first)
    {
        first = Math.Clamp(first, 0, Count);
        var steps = Enumerable.Range(first, Math.Min(Count - first, StepsAtOnce)).Select(index => new LiveStep
        {
            Index = index,
            Chunks = { _chunks.Select(strand => ToRecord(strand[index])) },
            EpochUnixMs = _steps[index].EpochUnixMs,
            IsOpen = _steps[index].IsOpen,
        });
        return new() { Id = _head?.Id, Head = _head, Steps = { steps } };
    }

    /// <summary>The title as it is when it ends after so many steps.</summary>
    public Title ToFinalTitle(int steps) => TitleOf(0..steps);

    /// <summary>It has only the chunks that can still be played, so a step costs no more however long the broadcast has run.</summary>
    public Title ToGrowingTitle(long maxBitrate, TimeSpan window)
    {
        // Viewers' feeds are booked on the title as it was up to a minute ago.
        var keptFrom = Duration - window - Airing.Afterlife - Forecast.RebookAfter;
        var first = Count - 1;
        while (first > 0 && EndOf(first - 1) >= keptFrom)
        {
            first--;
        }

        var growth = new Growth(Count, DateTimeOffset.FromUnixTimeMilliseconds(_steps[0].EpochUnixMs))
        {
            Epoch = DateTimeOffset.FromUnixTimeMilliseconds(_steps[^1].EpochUnixMs),
        };
        return Forecast.Extend(TitleOf(first..Count), maxBitrate, growth);
    }

    private Title TitleOf(Range steps) => Head! with
    {
        Strands =
        [
            .. Head.Strands.Select(strand => strand with
            {
                Chunks = CollectionsMarshal.AsSpan(_chunks[strand.Id])[steps].ToArray(),
                Forgotten = steps.Start.Value > 0 ? (steps.Start.Value, _chunks[strand.Id][0]) : default,
                Independent = strand.Kind != StrandKind.Video || !_steps[steps.End.Value - 1].WasEverOpen,
            }),
        ],
    };

    private bool IsNews(LiveStep step) => step.Index >= Count || _chunks[0][step.Index].Checksum != step.Chunks[0].Checksum;
}
