using Rondo.Core.Streams;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Names a programme in a way that every node builds alike.</summary>
internal sealed record ShowingKey(string Name, string Edition, PlaybackRequest Request)
{
    public static ShowingKey Of(Showing showing) => (ShowingKey)showing.Key;

    public static ShowingKey From(ShowingRef record) => new(record.Name, record.Edition, new PlaybackRequest(
        record.HasStartTicks ? TimeSpan.FromTicks(record.StartTicks) : null,
        record.HasEndTicks ? TimeSpan.FromTicks(record.EndTicks) : null,
        record.HasSpeed ? record.Speed : 1,
        record.HasMaxBitrate ? record.MaxBitrate : null));

    public ShowingRef ToRecord()
    {
        var record = new ShowingRef { Name = Name, Edition = Edition };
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
