using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>
/// What this node has seen of each stream. A stream's requests may reach any node, so each notes its part, and control adds them up.
/// </summary>
internal sealed class ViewNotes(NodeContext node)
{
    /// <summary>How long a part stays open. Control must hear of a playing stream well within the time that it waits for one.</summary>
    private static readonly TimeSpan PartLength = TimeSpan.FromSeconds(30);

    private const int MaxPartsInAnswer = 10_000;

    private readonly Dictionary<ulong, OpenPart> _open = [];
    private readonly Queue<OpenPart> _byAge = [];
    private readonly Queue<OpenPart> _finished = [];

    public bool HasParts => _finished.Count > 0;

    public void NoteAdmitted(ulong viewer, StartRequest start, TimeSpan waited)
    {
        var part = PartOf(viewer, start.Placed.Key.Name);
        part.Admitted = true;
        part.Person = start.Pass?.Permit.Person ?? "";
        part.WaitMs = (long)waited.TotalMilliseconds;
        part.Client = node.Spec.Playback.LogClientAddresses ? start.Client : "";
        Finish(_open[viewer]);
    }

    /// <summary>The part is handed over at once, so that the view is counted while it plays.</summary>
    public void NoteBegan(ulong viewer, string name, TimeSpan waited)
    {
        var part = PartOf(viewer, name);
        part.Began = true;
        part.FirstChunkMs = (long)waited.TotalMilliseconds;
        Finish(_open[viewer]);
    }

    /// <param name="track">The track that was sent, which may be lower than the one asked for.</param>
    public void NoteSent(SegmentRequest request, int track)
    {
        var segment = request.SegmentOf(track);
        var part = PartOf(request.Ticket);
        part.Bytes += segment.Chunk.Length;
        part.TopRate = Math.Max(part.TopRate, request.DeclaredRate ?? 0);
        if (segment.Strand.Kind == StrandKind.Video || !request.Placed.HasPicture)
        {
            part.SentMsByHeight.TryGetValue(segment.Strand.Height, out var before);
            part.SentMsByHeight[segment.Strand.Height] = before + (long)segment.Duration.TotalMilliseconds;
            NoteSentPart(_open[request.Ticket.Viewer], request);
        }
    }

    /// <summary>The part is handed over at once, so that the viewer can go on from there on another device.</summary>
    public void NoteProgress(StreamTicket ticket, ProgressRecord report)
    {
        PartOf(ticket).Reports.Add(report);
        Finish(_open[ticket.Viewer]);
    }

    public void NoteSeek(StreamTicket ticket) => PartOf(ticket).Seeks++;

    public void NoteLate(ulong viewer, string name) => PartOf(viewer, name).LateChunks++;

    public void NoteClosed(ulong viewer)
    {
        PartOf(viewer, name: "").Closed = true;
        Finish(_open[viewer]);
    }

    public void FinishOldParts()
    {
        while (_byAge.TryPeek(out var oldest) && node.Now - oldest.First >= PartLength)
        {
            Finish(_byAge.Dequeue());
        }
    }

    public ViewParts Take()
    {
        var answer = new ViewParts();
        while (answer.Parts.Count < MaxPartsInAnswer && _finished.TryDequeue(out var open))
        {
            open.Part.FirstAgeMs = (long)(node.Now - open.First).TotalMilliseconds;
            open.Part.LastAgeMs = (long)(node.Now - open.Last).TotalMilliseconds;
            open.Part.Sent.AddRange(open.Sent.Select(sent => new SentPartRecord
            {
                From = sent.Part.From,
                To = sent.Part.To,
                FirstAge = node.Now.TotalSeconds - sent.FirstAt,
                LastAge = node.Now.TotalSeconds - sent.LastAt,
                HasEnd = sent.HasEnd,
            }));
            answer.Parts.Add(open.Part);
        }

        return answer;
    }

    /// <summary>Skimming at another speed is not watching.</summary>
    private void NoteSentPart(OpenPart open, SegmentRequest request)
    {
        var timeline = request.Placed.Timeline;
        if (timeline.Speed == 1)
        {
            var part = new Part((timeline.From + request.Segment.Start).TotalSeconds, (timeline.From + request.Segment.End).TotalSeconds);
            var isLast = request.Position == timeline.Tracks[request.Track].Segments.Count - 1;
            open.Sent = Parts.Runs([.. open.Sent, new(part, node.Now.TotalSeconds, node.Now.TotalSeconds, isLast)]);
        }
    }

    private ViewPart PartOf(StreamTicket ticket)
    {
        var part = PartOf(ticket.Viewer, ticket.Timeline.Name);
        part.Person = ticket.Permit?.Person ?? "";
        return part;
    }

    private ViewPart PartOf(ulong viewer, string name)
    {
        if (!_open.TryGetValue(viewer, out var open))
        {
            var id = node.Map.Objects.GetValueOrDefault(name)?.Id ?? "";
            open = new(new() { Viewer = viewer, Object = name, ObjectId = id }, node.Now);
            _open.Add(viewer, open);
            _byAge.Enqueue(open);
        }

        open.Last = node.Now;
        return open.Part;
    }

    private void Finish(OpenPart open)
    {
        if (_open.GetValueOrDefault(open.Part.Viewer) == open)
        {
            _open.Remove(open.Part.Viewer);
            _finished.Enqueue(open);
        }

        // While control is away, the oldest parts are lost.
        if (_finished.Count > node.Limits.RememberedViewers)
        {
            _finished.Dequeue();
        }
    }

    private sealed class OpenPart(ViewPart part, TimeSpan first)
    {
        public ViewPart Part => part;

        public TimeSpan First => first;

        public TimeSpan Last { get; set; }

        public List<SentPart> Sent { get; set; } = [];
    }
}
