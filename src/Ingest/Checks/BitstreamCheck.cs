using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Checks;

/// <summary>
/// Walks the units of each H.264 or HEVC frame without decoding it. That finds broken framing and a change of format,
/// and which closed captions the picture carries.
/// </summary>
internal sealed class BitstreamCheck(PlannedStrand strand, InitSegment init)
{
    // The types of unit, in H.264 and in HEVC.
    private const int AvcExtraData = 6;
    private const int AvcSequenceSet = 7;
    private const int HevcSequenceSet = 33;
    private const int HevcExtraData = 39;

    private readonly bool _isHevc = init.Codec.StartsWith("hvc1", StringComparison.Ordinal);
    private readonly int? _prefixLength = ParameterSets.PrefixLength(init);
    private readonly byte[] _declared = ParameterSets.InBand(init);

    public SortedSet<int> CaptionChannels { get; } = [];

    /// <exception cref="StrandFaultException">It would not play right.</exception>
    public void Add(List<Sample> samples, ReadOnlySpan<byte> chunk)
    {
        if (_prefixLength is not { } prefixLength)
        {
            return;
        }

        foreach (var sample in samples)
        {
            var rest = chunk.Slice(sample.Offset, sample.Length);
            while (!rest.IsEmpty)
            {
                var length = rest.Length < prefixLength ? long.MaxValue : BigEndian(rest[..prefixLength]);
                if (length > rest.Length - prefixLength)
                {
                    throw new StrandFaultException(
                        strand, $"its frame at {Moments.Show(sample.Present, init.Timescale)} is damaged", FaultKind.Damage);
                }

                Read(rest.Slice(prefixLength, (int)length), sample);
                rest = rest[(prefixLength + (int)length)..];
            }
        }
    }

    private static long BigEndian(ReadOnlySpan<byte> bytes)
    {
        var number = 0L;
        foreach (var part in bytes)
        {
            number = (number << 8) | part;
        }

        return number;
    }

    private void Read(ReadOnlySpan<byte> unit, Sample sample)
    {
        var type = unit.IsEmpty ? 0 : _isHevc ? (unit[0] >> 1) & 0x3f : unit[0] & 0x1f;
        if (type == (_isHevc ? HevcExtraData : AvcExtraData))
        {
            ClosedCaptions.AddChannels(unit, CaptionChannels);
        }
        else if (type == (_isHevc ? HevcSequenceSet : AvcSequenceSet) && _declared.AsSpan().IndexOf(unit.TrimEnd((byte)0)) < 0)
        {
            throw new StrandFaultException(strand, $"its size or format changes at {Moments.Show(sample.Present, init.Timescale)}");
        }
    }
}
