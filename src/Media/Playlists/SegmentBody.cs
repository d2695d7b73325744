using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Media.Mp4;
using Rondo.Media.Subtitles;

namespace Rondo.Media.Playlists;

/// <summary>The bytes of a segment: a head made for it, then a slice of the stored chunk. Dispose of it once.</summary>
internal readonly struct SegmentBody : IDisposable
{
    private const int AesBlockBytes = 16;

    private readonly byte[]? _rented;

    private SegmentBody(ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail, byte[]? rented = null)
    {
        Head = head;
        Tail = tail;
        _rented = rented;
    }

    public ReadOnlyMemory<byte> Head { get; }

    public ReadOnlyMemory<byte> Tail { get; }

    public int Length => Head.Length + Tail.Length;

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
            _ when untouched => new(default, stored),
            _ => Frames(served, segment, stored),
        };
        return options.Encrypted ? Encrypt(clear, served.Position, options.Key.Span) : clear;
    }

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
        var follows = served.Position > 0
            && served.Track.Segments[served.Position - 1].Id == segment.Id with { Index = segment.Index - 1 };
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

        // ffmpeg reads only a stream's first init segment, so where the strand changes each chunk carries its own parameters.
        byte[] parameters = strand.Kind == StrandKind.Video && TrackFacts.Of(served.Track).Strands.Count > 1
            ? ParameterSets.InBand(InitSegment.Parse(strand.Init.Span))
            : [];
        return Assemble(served.Position + 1, CollectionsMarshal.AsSpan(kept), stored, silence, parameters);
    }

    /// <summary>The last samples that lie together in the chunk stay there; any before them are copied behind the header.</summary>
    /// <param name="opening">Bytes to put at the start of the first sample.</param>
    private static SegmentBody Assemble(
        int sequence, Span<Sample> samples, ReadOnlyMemory<byte> stored, byte[] silence, byte[] opening)
    {
        var copied = samples.Length;
        var tailEnd = samples[^1].Offset + samples[^1].Length;
        var tailStart = tailEnd;
        while (copied > 0)
        {
            var last = samples[copied - 1];
            if (last.Offset == Retiming.Silent || last.Offset + last.Length != tailStart)
            {
                break;
            }

            copied--;
            tailStart = last.Offset;
        }

        var length = FragmentWriter.HeaderLength(samples.Length) + opening.Length;
        var at = length;
        foreach (var sample in samples[..copied])
        {
            length += sample.Length;
        }

        var head = ArrayPool<byte>.Shared.Rent(length);
        FragmentWriter.WriteHeader(head, sequence, samples, opening.Length);
        opening.CopyTo(head, at - opening.Length);
        foreach (var sample in samples[..copied])
        {
            var bytes = sample.Offset == Retiming.Silent ? silence : stored.Span.Slice(sample.Offset, sample.Length);
            bytes.CopyTo(head.AsSpan(at));
            at += sample.Length;
        }

        return new(head.AsMemory(0, length), copied < samples.Length ? stored[tailStart..tailEnd] : default, head);
    }

    /// <summary>AES-128 as HLS defines it: CBC over the whole segment, with its media sequence number as the IV.</summary>
    private static SegmentBody Encrypt(SegmentBody clear, int position, ReadOnlySpan<byte> key)
    {
        using (clear)
        {
            using var aes = Aes.Create();
            aes.SetKey(key);
            Span<byte> iv = stackalloc byte[AesBlockBytes];
            BinaryPrimitives.WriteInt32BigEndian(iv[^sizeof(int)..], position);
            var buffer = ArrayPool<byte>.Shared.Rent(aes.GetCiphertextLengthCbc(clear.Length));
            clear.Head.CopyTo(buffer);
            clear.Tail.CopyTo(buffer.AsMemory(clear.Head.Length));
            var length = aes.EncryptCbc(buffer.AsSpan(0, clear.Length), iv, buffer);
            return new(buffer.AsMemory(0, length), default, buffer);
        }
    }
}
