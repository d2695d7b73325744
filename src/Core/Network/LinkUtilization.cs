using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Rondo.Core.Network;

/// <summary>
/// One link's entry in the link utilization matrix (LUM) of Jadav and others, section 5.4. The paper counts streams. Titles
/// differ, so this counts bytes: by scheduling window for some streams, and at a flat rate for the rest.
/// </summary>
internal sealed class LinkUtilization(Link link)
{
    /// <summary>The array of windows is resized and trimmed in steps of this many, so that it is seldom copied.</summary>
    private const int WindowsPerStep = 600;

    private long[] _windows = [];
    private long _firstWindow;
    private long _flatRate;
    private long _flatMeanRate;

    public Link Link => link;

    /// <summary>Bytes a second, and so bytes in a window.</summary>
    public long Bandwidth { get; set; }

    /// <summary>The storage nodes whose routes cross it.</summary>
    public HashSet<string> Senders { get; } = [];

    /// <summary>The interface nodes whose routes cross it.</summary>
    public HashSet<string> Receivers { get; } = [];

    /// <summary>The most that its senders' disks can be booked for together, in bytes a second.</summary>
    public double MaxSupply { get; set; }

    /// <summary>The sum of the rates of all its streams, however they are booked.</summary>
    public long TotalRate { get; private set; }

    /// <summary>The streams that are booked at a flat rate.</summary>
    public HashSet<Traffic> Flat { get; } = [];

    /// <summary>Adds a stream's rate (sign 1) or takes it out (sign -1).</summary>
    public void PostRate(Traffic traffic, long meanRate, int sign)
    {
        TotalRate += sign * traffic.Rate;
        if (traffic.Schedule is null)
        {
            var changed = sign > 0 ? Flat.Add(traffic) : Flat.Remove(traffic);
            Invariant.Check(changed, "a stream is booked on a link once, and released once");
            _flatRate += sign * traffic.Rate;
            _flatMeanRate += sign * meanRate;
        }

        Invariant.Check(_flatRate >= 0 && TotalRate >= _flatRate, "a link's rates are sums over its streams");
    }

    /// <summary>Adds a rate that is no stream's own, or takes it out if it is negative.</summary>
    public void PostFlat(long rate)
    {
        TotalRate += rate;
        _flatRate += rate;
        _flatMeanRate += rate;
    }

    /// <summary>Adds bytes to the windows from <paramref name="current"/> on (sign 1), or takes them out (sign -1).</summary>
    public void PostWindows(ReadOnlySpan<long> bytes, long current, int sign)
    {
        if (current - _firstWindow >= WindowsPerStep)
        {
            _windows = _windows[(int)Math.Min(_windows.Length, current - _firstWindow)..];
            _firstWindow = current;
        }

        var offset = (int)(current - _firstWindow);
        if (_windows.Length < offset + bytes.Length)
        {
            Array.Resize(ref _windows, offset + bytes.Length + WindowsPerStep);
        }

        var booked = _windows.AsSpan(offset, bytes.Length);
        if (sign > 0)
        {
            TensorPrimitives.Add(booked, bytes, booked);
        }
        else
        {
            TensorPrimitives.Subtract(booked, bytes, booked);
            Invariant.Check(!TensorPrimitives.IsNegativeAny<long>(booked), "no window of a link gives back more than was booked");
        }
    }

    /// <summary>The paper's equation 15: whether every window from <paramref name="first"/> on has room for these bytes.</summary>
    [MethodImpl(Compiled.AtOnce)]
    public bool HasRoom(ReadOnlySpan<long> bytes, long first, double share)
    {
        var room = (long)((Bandwidth * share) - _flatRate);
        var booked = _windows.AsSpan((int)Math.Min(first - _firstWindow, _windows.Length));

        // The greatest values are found many windows at a time, and as a rule they settle it.
        var mostBooked = booked.IsEmpty ? 0 : TensorPrimitives.Max<long>(booked);
        if (bytes.IsEmpty || TensorPrimitives.Max(bytes) + mostBooked <= room)
        {
            return true;
        }

        for (var window = 0; window < bytes.Length; window++)
        {
            if (bytes[window] + (window < booked.Length ? booked[window] : 0) > room && bytes[window] > 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The share that streams are expected to use. Those booked at a flat rate count with their mean.</summary>
    public double ShareOver(long first, int windows)
    {
        var bytes = _flatMeanRate * windows;
        for (var window = first; window < first + windows; window++)
        {
            bytes += BookedIn(window);
        }

        return (double)bytes / Bandwidth / windows;
    }

    private long BookedIn(long window) => window - _firstWindow < _windows.Length ? _windows[window - _firstWindow] : 0;
}
