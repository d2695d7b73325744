using Rondo.Core.Titles;

namespace Rondo.Ingest.Finishing;

/// <summary>Keeps the finished parts of one job through a crash. Each is a small title, whose notes say what damage was found.</summary>
internal interface ISpanStore
{
    Task<IReadOnlySet<SpanKey>> ListAsync(CancellationToken cancel);

    /// <summary>The part is stored whole or not at all.</summary>
    Task WriteAsync(SpanKey key, Func<IChunkSink, Task<Title>> make, CancellationToken cancel);

    /// <summary>A part that was listed or written.</summary>
    IStoredTitle Open(SpanKey key);
}

/// <summary>Names a part of a job: a span of the picture, or one sound.</summary>
/// <param name="Count">How many parts the job has, not counting repairs.</param>
/// <param name="IsRepair">Whether it is that span of the picture encoded again, after damage was found.</param>
internal readonly record struct SpanKey(int Index, int Count, bool IsRepair = false)
{
    /// <summary>Null when the text is not from <see cref="ToString"/>.</summary>
    public static SpanKey? Parse(string text) =>
        text.Split('-') is [var kind, var index, "of", var count] && int.TryParse(index, out var at) && int.TryParse(count, out var all)
            ? new(at, all, kind == "repair")
            : null;

    public override string ToString() => $"{(IsRepair ? "repair" : "part")}-{Index}-of-{Count}";
}
