namespace Rondo.Packaging.Mp4;

/// <summary>Picks the samples of a chunk that play in a window of its time, and moves them to another moment.</summary>
/// <param name="From">Where the window starts, in the chunk's time. It may lie outside the chunk, as may its end.</param>
/// <param name="At">Where <paramref name="From"/> goes.</param>
/// <param name="Lead">How long before that decoding begins.</param>
internal readonly record struct Retiming(long From, long To, long At, long Lead)
{
    /// <summary>The offset of a sample of silence, which no chunk holds.</summary>
    public const int Silent = -1;

    private long Shift => At - From;

    /// <summary>The first frame, held for the whole window.</summary>
    public List<Sample> Still(List<Sample> samples) => [samples[0] with { Decode = At - Lead, Present = At, Duration = To - From }];

    /// <summary>
    /// Frames outside the window that those in it depend on stay, a tick apart, so a cut is exact with no transcoding.
    /// The first and last frames are held where the window outlasts the chunk.
    /// </summary>
    /// <param name="spliced">Whether what played before is not the previous chunk, which leading frames refer to.</param>
    public List<Sample> Video(List<Sample> samples, bool spliced)
    {
        var from = From;
        var to = To;
        var first = Math.Max(0, samples.FindLastIndex(sample => sample.IsKeyframe && sample.Present <= from));
        var last = Math.Max(first, samples.FindLastIndex(sample => sample.Present < to));
        var kept = samples[first..(last + 1)];
        var keyframe = kept[0];
        if (spliced || first > 0)
        {
            kept.RemoveAll(sample => sample.Present < keyframe.Present);
        }

        var order = kept.Select(sample => sample.Present).Order().ToList();
        var shows = new long[kept.Count];
        shows[0] = At;
        for (var rank = 1; rank < shows.Length; rank++)
        {
            // A frame keeps its own time, except that it must show after the one before it and before the window ends.
            var wanted = Math.Min(order[rank], To - kept.Count) + Shift;
            shows[rank] = Math.Max(wanted, shows[rank - 1] + 1);
        }

        // Each frame is decoded as late as it can be, so reordered frames need neither a lead nor negative offsets,
        // which ffmpeg misreads.
        var next = To + Shift;
        for (var index = kept.Count - 1; index >= 0; index--)
        {
            var present = shows[order.BinarySearch(kept[index].Present)];
            var decode = Math.Min(index == 0 ? At - Lead : present, next - 1);
            kept[index] = kept[index] with { Decode = decode, Present = present, Duration = next - decode };
            next = decode;
        }

        return kept;
    }

    /// <summary>The frames whose middles lie in the window, with silence where it outlasts the chunk.</summary>
    /// <param name="silenceLength">The size of a frame of silence; 0 when the window lies inside the chunk.</param>
    public List<Sample> Audio(List<Sample> samples, int silenceLength)
    {
        var from = From;
        var to = To;
        var shift = Shift;
        var kept = samples.FindAll(sample =>
        {
            var middle = sample.Decode + (sample.Duration / 2);
            return middle >= from && middle < to;
        });
        if (silenceLength > 0)
        {
            var frame = Math.Max(1, samples.Select(sample => sample.Duration).Order().ElementAt(samples.Count / 2));
            var start = kept.Count > 0 ? kept[0].Decode : from;
            var end = kept.Count > 0 ? kept[^1].Decode + kept[^1].Duration : from;
            var before = (start - from + (frame / 2)) / frame;
            var after = Math.Max(kept.Count > 0 ? 0 : 1, (to - end + (frame / 2)) / frame);
            kept.InsertRange(0, Silence(start - (before * frame), before, frame, silenceLength));
            kept.AddRange(Silence(end, after, frame, silenceLength));
        }
        else if (kept.Count == 0)
        {
            kept.Add(samples.MinBy(sample => Math.Abs(sample.Decode - from)));
        }

        return kept.ConvertAll(sample => sample with { Decode = sample.Decode + shift, Present = sample.Present + shift });
    }

    private static IEnumerable<Sample> Silence(long start, long count, long frame, int length) =>
        Enumerable.Range(0, (int)Math.Max(0, count))
            .Select(index => new Sample(start + (index * frame), start + (index * frame), frame, Silent, length, IsKeyframe: true));
}
