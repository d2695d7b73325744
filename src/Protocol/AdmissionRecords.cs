using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Protocol;

/// <summary>Converts what is asked on a viewer's behalf, and the answers, to and from their wire form.</summary>
internal static class AdmissionRecords
{
    public static AdmitRequest ToRecord(this AdmissionRequest request) => new()
    {
        Session = request.Session.ToRecord(),
        Schedule = request.Stream.ToRecord(),
        Entry = request.Entry,
        Arrival = (AdmitRequest.Types.Arrival)request.Arrival,
        Tried = request.Tried,
        SpeedIsUnknown = request.SpeedIsUnknown,
        Retimes = request.Retimes.ScheduleId,
        AgeTicks = request.Retimes.Age.Ticks,
        InLineSinceUnixMs = request.InLineSince ?? 0,
    };

    public static AdmissionRequest ToRequest(this AdmitRequest record, StreamOutline stream) =>
        new(record.Session.ToSession(), stream, record.Entry, (Arrival)record.Arrival, record.Tried)
        {
            SpeedIsUnknown = record.SpeedIsUnknown,
            Retimes = (record.Retimes, new(record.AgeTicks)),
            InLineSince = record.InLineSinceUnixMs == 0 ? null : record.InLineSinceUnixMs,
        };

    public static AdmitReply ToRecord(this AdmissionResult result) => new()
    {
        Refusal = result.Refusal?.ToRecord(),
        Owner = result.Owner,
        DelayTicks = result.Delay.Ticks,
        How = (AdmitReply.Types.How)result.How,
        Place = result.Place?.ToRecord(),
    };

    public static AdmissionResult ToResult(this AdmitReply reply) =>
        new(reply.Refusal?.ToRefusal(), reply.Owner, new(reply.DelayTicks), (Admitted)reply.How) { Place = reply.Place?.ToPlace() };

    public static FetchRequest ToRecord(this ChunkAsk ask)
    {
        var record = new FetchRequest
        {
            Viewer = ask.Viewer,
            Track = ask.Track,
            Position = ask.Position,
            InParts = ask.InParts,
            TakesSubstitutes = ask.TakesSubstitutes,
            Presence = (int)ask.Presence,
        };
        if (ask.Report.Rate is { } rate)
        {
            record.Rate = rate;
        }

        if (ask.Report.Buffer is { } buffer)
        {
            record.BufferMs = (long)buffer.TotalMilliseconds;
        }

        if (ask.Idle is { } idle)
        {
            record.IdleMs = (long)idle.TotalMilliseconds;
        }

        return record;
    }

    public static ChunkAsk ToAsk(this FetchRequest record) => new(record.Viewer, record.Track, record.Position)
    {
        Report = new(record.HasRate ? record.Rate : null, record.HasBufferMs ? TimeSpan.FromMilliseconds(record.BufferMs) : null),
        InParts = record.InParts,
        TakesSubstitutes = record.TakesSubstitutes,
        Idle = record.HasIdleMs ? TimeSpan.FromMilliseconds(record.IdleMs) : null,
        Presence = (Presence)record.Presence,
    };

    private static PlaceRecord ToRecord(this PlaceInLine place) => new()
    {
        Position = place.Position,
        WaitMs = (long)place.Wait.TotalMilliseconds,
        AskAgainMs = (long)place.AskAgain.TotalMilliseconds,
    };

    private static PlaceInLine ToPlace(this PlaceRecord record) =>
        new(record.Position, TimeSpan.FromMilliseconds(record.WaitMs), TimeSpan.FromMilliseconds(record.AskAgainMs));
}
