namespace Rondo.Core.Scheduling.Models;

/// <summary>A disk with equal tracks and a seek time linear in distance. Addresses past its end wrap round.</summary>
/// <param name="TrackBytes">A multiple of the page size.</param>
/// <param name="Rotation">Seconds a turn.</param>
/// <param name="SeekStart">Seconds that any change of track takes.</param>
/// <param name="SeekPerTrack">Further seconds for each track crossed.</param>
internal sealed record RotatingDisk(int Tracks, long TrackBytes, double Rotation, double SeekStart, double SeekPerTrack) : DiskModel
{
    /// <summary>Table 1 of Vin, Goyal and Goyal: 0.5 GB at 3600 rpm.</summary>
    public static RotatingDisk Of1994 { get; } = new(1024, 512 << 10, 60.0 / 3600, 4e-3, 0.02e-3);

    /// <summary>128 such disks turning in step, as in that paper's experiments: a block is 512 KiB.</summary>
    public static RotatingDisk ArrayOf1994 { get; } = Of1994 with { TrackBytes = 64 << 20 };

    /// <summary>About 4 TB at 7200 rpm: 189 MB/s and a mean seek of 8.5 ms.</summary>
    public static RotatingDisk Of7200Rpm { get; } = new(2_500_000, 1536 << 10, 60.0 / 7200, 2e-3, 19.5e-3 / 2_500_000);

    public long Capacity => Tracks * TrackBytes;

    public override double Bandwidth => TrackBytes / Rotation;

    /// <summary>Two random tracks lie a third of the disk apart, and the wait is half a turn.</summary>
    public override double Iops => 1 / (SeekStart + (Sweep / 3) + (Rotation / 2));

    public override double WorstPositioning => SeekStart + Sweep + Rotation;

    public override double Sweep => SeekPerTrack * Tracks;

    /// <summary>Vin, Goyal and Goyal charge one turn for wait and transfer. A chunk may span tracks, so its transfer is added.</summary>
    public override double WorstCost(int bytes) => SeekStart + Rotation + Transfer(bytes);

    public override double Access(long head, long address, int bytes) => Positioning(head, address) + Transfer(bytes);

    /// <summary>Tracks are skewed, so reading straight on into the next one costs nothing.</summary>
    public override double Positioning(long head, long address) => head == address ? 0 : Positioning(After(head), At(address));

    /// <summary>The first page of a track that comes under the head after seeking there.</summary>
    public long Landing(long head, long track)
    {
        var from = After(head);
        var angle = from.Angle + (Seek(from.Track, (int)track) / Rotation);
        var turned = Aligned((long)Math.Ceiling(angle * TrackBytes));
        return (track * TrackBytes) + (turned % TrackBytes);
    }

    public double Seek(int from, int to) => from == to ? 0 : SeekStart + (SeekPerTrack * Math.Abs(from - to));

    public override long Drift(long head, double seconds)
    {
        var last = Math.Max(0, head - 1);
        var turned = (long)(seconds / Rotation % 1 * TrackBytes);
        return last - (last % TrackBytes) + ((last + turned) % TrackBytes) + 1;
    }

    public override long Cylinder(long address) => address / TrackBytes % Tracks;

    public Spot At(long address) => new((int)Cylinder(address), (double)(address % TrackBytes) / TrackBytes);

    /// <summary>A read that ends with its track leaves the head on that track, not the next.</summary>
    public Spot After(long end) => At(end) with { Track = (int)Cylinder(Math.Max(0, end - 1)) };

    /// <summary>The seek, and then the wait for the place to come round.</summary>
    public double Positioning(Spot from, Spot to)
    {
        const double Rounding = 1e-9;
        var turns = to.Angle - from.Angle;
        return (turns + Math.Ceiling((Seek(from.Track, to.Track) / Rotation) - turns - Rounding)) * Rotation;
    }

    /// <param name="Angle">In turns, from 0 to 1.</param>
    internal readonly record struct Spot(int Track, double Angle);
}
