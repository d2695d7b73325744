using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Ingest.Live;

/// <summary>Gives a feed's frames to a cutter, and hands out each step as soon as it has its sound, or has waited long enough.</summary>
internal static class FeedSteps
{
    private static readonly TimeSpan SoundPatience = TimeSpan.FromSeconds(2);

    /// <exception cref="IngestException">The feed cannot go on.</exception>
    public static async IAsyncEnumerable<CutStep> OfAsync(
        FeedReader reader, StepCutter cutter, bool hasSound, TimeProvider time, [EnumeratorCancellation] CancellationToken cancel)
    {
        // Sound that has kept one step waiting in vain is not waited for again until some of it comes.
        var isSounding = hasSound;
        long? waitingSince = null;
        while (await HasFrameAsync(reader, cancel))
        {
            reader.Frames.TryRead(out var frame);
            cutter.Add(frame);
            isSounding |= hasSound && frame.Kind == StrandKind.Audio;
            waitingSince = isSounding && cutter.AwaitsSound ? waitingSince ?? time.GetTimestamp() : null;
            isSounding &= waitingSince is not { } since || time.GetElapsedTime(since) < SoundPatience;
            while (cutter.HasStep && !(isSounding && cutter.AwaitsSound))
            {
                waitingSince = null;
                yield return cutter.Take();
            }
        }

        cutter.End();
        while (cutter.HasStep)
        {
            yield return cutter.Take();
        }

        await reader.Frames.Completion;
    }

    /// <summary>A failure is thrown only after the frames before it have been made into steps.</summary>
    private static async Task<bool> HasFrameAsync(FeedReader reader, CancellationToken cancel)
    {
        try
        {
            return await reader.Frames.WaitToReadAsync(cancel);
        }
        catch (IngestException)
        {
            return false;
        }
    }
}
