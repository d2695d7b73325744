using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage;

/// <summary>Remembers the latest reads while tracing is on. Only the interface node can tell, afterwards, that one came late.</summary>
internal sealed class ReadTraces(NodeContext node)
{
    private const int Remembered = 8192;

    private readonly Queue<(ReadRequest Request, TimeSpan Began, TimeSpan Ended)> _reads = [];

    public Tracer Tracer => node.Tracer;

    public void Note(ReadRequest request, TimeSpan began)
    {
        if (Tracer.IsOn && request.Purpose == ReadRequest.Types.Purpose.Stream)
        {
            _reads.Enqueue((request, began, node.Now));
        }

        if (_reads.Count > Remembered)
        {
            _reads.Dequeue();
        }
    }

    public void AddTo(TraceReadsRequest late)
    {
        var reads = _reads.Where(read => read.Request.Index == late.Index && read.Request.Id.Equals(late.Id));
        foreach (var (request, began, ended) in reads.Reverse().DistinctBy(read => read.Request.Strand))
        {
            using var span = Tracer.Continue("read chunk", late.Trace, began);
            span?.SetTag("rondo.strand", request.Strand)
                .SetTag("rondo.reserved", request.Reservation != 0)
                .SetTag("rondo.due_in_ms", request.DueMs)
                .SetEndTime(Tracer.ToWallTime(ended).UtcDateTime);
        }
    }
}
