using Rondo.Core.Streams;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Names a timeline in a way that every node builds alike.</summary>
internal sealed record TimelineKey(string Name, string ContentVersion, PlaybackRequest Request)
{
    public static TimelineKey Of(PlacedTimeline placed) => (TimelineKey)placed.Key;

    public static TimelineKey From(TimelineRef record) => new(record.Name, record.ContentVersion, new PlaybackRequest(
        record.HasStartTicks ? TimeSpan.FromTicks(record.StartTicks) : null,
        record.HasEndTicks ? TimeSpan.FromTicks(record.EndTicks) : null,
        record.HasSpeed ? record.Speed : 1,
        record.HasMaxBitrate ? record.MaxBitrate : null));

    public TimelineRef ToRecord()
    {
        var record = new TimelineRef { Name = Name, ContentVersion = ContentVersion };
        if (Request.Start is { } start)
        {
            record.StartTicks = start.Ticks;
        }

        if (Request.End is { } end)
        {
            record.EndTicks = end.Ticks;
        }

        if (Request.Speed != 1)
        {
            record.Speed = Request.Speed;
        }

        if (Request.MaxBitrate is { } bitrate)
        {
            record.MaxBitrate = bitrate;
        }

        return record;
    }
}
