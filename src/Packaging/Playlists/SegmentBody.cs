using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;
using Rondo.Packaging.Subtitles;

namespace Rondo.Packaging.Playlists;

/// <summary>The bytes of a segment: a head made for it, then a slice of the stored chunk. Dispose of it once.</summary>
internal readonly struct SegmentBody : IDisposable
{
    /// <summary>A segment is encrypted as it is sent, this much at a time, so that no viewer holds a second copy of it.</summary>
    public const int EncryptedPieceBytes = 64 << 10;

    private const int AesBlockBytes = 16;

    private readonly BodyPiece _clear;
    private readonly byte[]? _rented;

    private SegmentBody(ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail, byte[]? rented = null)
    {
        _clear = new(head, tail);
        _rented = rented;
    }

    public int Length => Key.IsEmpty ? _clear.Length : ((_clear.Length / AesBlockBytes) + 1) * AesBlockBytes;

    private ReadOnlyMemory<byte> Key { get; init; }

    private long Number { get; init; }

    /// <summary>A chunk that plays whole, unencrypted and at its own time is served as stored, with nothing copied or allocated.</summary>
    public static SegmentBody Of(ServedSegment served, ReadOnlyMemory<byte> stored, Presentation options)
    {
        var segment = served.Track.Segments[served.Position];
        var untouched = !served.KeyframeOnly && segment.Skip == TimeSpan.Zero && segment.Cut == TimeSpan.Zero
            && served.Origin + segment.Start == segment.Strand.ToTime(segment.Chunk.Start)
            && segment.Lead == segment.Strand.ToTime(segment.Chunk.Lead);
        var clear = segment.Strand.Kind switch
        {
            StrandKind.Text when untouched && segment.Start == TimeSpan.Zero => new(default, stored),
            StrandKind.Text => Cues(served, segment, stored.Span),
            StrandKind.Video when untouched && served.MayBeMixed => WithParameters(served, segment, stored),
            _ when untouched => new(default, stored),
            _ => Frames(served, segment, stored),
        };
        return clear with { Key = options.Key, Number = served.Number };
    }

    /// <summary>All of it, in order. Each piece lasts until the next is asked for.</summary>
    public IEnumerable<BodyPiece> Pieces() => Key.IsEmpty ? [_clear] : Encrypt(_clear, Number, Key);

    public void Dispose()
    {
        if (_rented is not null)
        {
            ArrayPool<byte>.Shared.Return(_rented);
        }
    }

    private static SegmentBody Cues(ServedSegment served, Segment segment, ReadOnlySpan<byte> stored)
    {
        var cues = WebVtt.Window(
            CueReader.Read(Encoding.UTF8.GetString(stored)), segment.Skip, segment.Skip + segment.Duration, segment.Start);
        return new(WebVtt.Write(cues, served.Origin), default);
    }

    private static SegmentBody Frames(ServedSegment served, Segment segment, ReadOnlyMemory<byte> stored)
    {
        var strand = segment.Strand;
        var chunk = segment.Chunk;
        var chunkEnd = chunk.Start + chunk.Duration;
        var window = new Retiming(
            chunk.Start + strand.ToTicks(segment.Skip),
            chunkEnd - strand.ToTicks(segment.Cut),
            strand.ToTicks(served.Origin + segment.Start),
            strand.ToTicks(segment.Lead));
        var samples = Fragment.Parse(stored.Span);
        byte[] silence = strand.IsAac && (window.From < chunk.Start || window.To > chunkEnd)
            ? AacSilence.Frame(InitSegment.Parse(strand.Init.Span).Configuration, strand.Channels)
            : [];
        var follows = served.Position > 0 && served.Track.Segments[served.Position - 1] is var before
            && (before.Title.Id, before.Strand.Id, before.Index) == (segment.Title.Id, strand.Id, segment.Index - 1);
        List<Sample> kept;
        if (strand.Kind == StrandKind.Audio)
        {
            kept = window.Audio(samples, silence.Length);
        }
        else if (served.KeyframeOnly || window.From >= chunkEnd || window.To <= chunk.Start)
        {
            kept = window.Still(samples);
        }
        else
        {
            kept = window.Video(samples, spliced: !follows);
        }

        // ffmpeg reads only a stream's first init segment, so also where the strand changes each chunk carries its own parameters.
        var needsParameters = strand.Kind == StrandKind.Video && (served.MayBeMixed || TrackFacts.Of(served.Track).Strands.Count > 1);
        return Assemble(served.Position + 1, CollectionsMarshal.AsSpan(kept), stored, silence, needsParameters ? ParametersOf(strand) : []);
    }

    private static SegmentBody WithParameters(ServedSegment served, Segment segment, ReadOnlyMemory<byte> stored) => Assemble(
        served.Position + 1, CollectionsMarshal.AsSpan(Fragment.Parse(stored.Span)), stored, silence: [], ParametersOf(segment.Strand));

    private static byte[] ParametersOf(Strand strand) => ParameterSets.InBand(InitSegment.Parse(strand.Init.Span));

    /// <summary>The last samples that lie together in the chunk stay there; any before them are copied behind the header.</summary>
    /// <param name="parameters">Bytes to put at the start of each keyframe.</param>
    private static SegmentBody Assemble(
        int sequence, Span<Sample> samples, ReadOnlyMemory<byte> stored, byte[] silence, byte[] parameters)
    {
        var copied = CountCopied(samples, keyframesGrow: parameters.Length > 0);
        var at = FragmentWriter.HeaderLength(samples.Length);
        var length = at;
        for (var index = 0; index < samples.Length; index++)
        {
            length += (samples[index].IsKeyframe ? parameters.Length : 0) + (index < copied ? samples[index].Length : 0);
        }

        var head = ArrayPool<byte>.Shared.Rent(length);
        FragmentWriter.WriteHeader(head, sequence, samples, parameters.Length);
        for (var index = 0; index < samples.Length; index++)
        {
            var sample = samples[index];
            if (sample.IsKeyframe)
            {
                parameters.CopyTo(head, at);
                at += parameters.Length;
            }

            if (index < copied)
            {
                var bytes = sample.Offset == Retiming.Silent ? silence : stored.Span.Slice(sample.Offset, sample.Length);
                bytes.CopyTo(head.AsSpan(at));
                at += sample.Length;
            }
        }

        var tail = copied < samples.Length ? stored[samples[copied].Offset..(samples[^1].Offset + samples[^1].Length)] : default;
        return new(head.AsMemory(0, length), tail, head);
    }

    /// <summary>How many samples come before the last run that can be sent straight from the stored chunk.</summary>
    private static int CountCopied(Span<Sample> samples, bool keyframesGrow)
    {
        var copied = samples.Length;
        var runStart = samples[^1].Offset + samples[^1].Length;
        while (copied > 0)
        {
            var sample = samples[copied - 1];
            if (sample.Offset == Retiming.Silent || sample.Offset + sample.Length != runStart)
            {
                break;
            }

            copied--;
            runStart = sample.Offset;
            if (keyframesGrow && sample.IsKeyframe)
            {
                break;
            }
        }

        return copied;
    }

    /// <summary>AES-128 as HLS defines it: CBC over the whole segment, with its media sequence number as the IV.</summary>
    private static IEnumerable<BodyPiece> Encrypt(BodyPiece clear, long number, ReadOnlyMemory<byte> key)
    {
        using var aes = Aes.Create();
        aes.SetKey(key.Span);
        var iv = new byte[AesBlockBytes];
        BinaryPrimitives.WriteInt64BigEndian(iv.AsSpan(^sizeof(long)), number);
        using var rented = MemoryPool<byte>.Shared.Rent(EncryptedPieceBytes);
        var buffer = rented.Memory;

        // The last piece is the first that is not full, and may hold nothing but padding.
        for (var at = 0; at <= clear.Length; at += EncryptedPieceBytes)
        {
            var piece = clear.Within(at, at + EncryptedPieceBytes);
            piece.Head.CopyTo(buffer);
            piece.Tail.CopyTo(buffer[piece.Head.Length..]);
            var padding = piece.Length < EncryptedPieceBytes ? PaddingMode.PKCS7 : PaddingMode.None;
            var encrypted = buffer[..aes.EncryptCbc(buffer.Span[..piece.Length], iv, buffer.Span, padding)];
            encrypted[^AesBlockBytes..].CopyTo(iv);
            yield return new(default, encrypted);
        }
    }
}
