using Rondo.Core.Network;

namespace Rondo.Protocol;

/// <summary>Converts what is said of the links toward viewers to and from its wire form.</summary>
internal static class LinkRecords
{
    public static LinkGrantRecord ToRecord(this LinkGrant grant) => new() { Pace = grant.Pace, Rate = grant.Rate, Quality = grant.Quality };

    public static LinkGrant ToGrant(this LinkGrantRecord record) => new(record.Pace, record.Rate, record.Quality);

    public static LinkUseRecord ToRecord(this LinkUse use) => new()
    {
        Carried = use.Sample.Carried,
        Waiting = use.Sample.Waiting,
        Speed = use.Sample.Speed,
        MedianSpeed = use.Sample.MedianSpeed,
        Refill = use.Refill,
        HasQueue = use.Sample.HasQueue,
        Timed = use.Timed,
        Sent = use.Sent,
        Pressing = use.Pressing,
        Spare = use.Spare,
        Floors = use.Floors,
        QualityDemand = use.Quality.Rate,
        QualityViewers = use.Quality.Viewers,
    };

    public static LinkUse ToUse(this LinkUseRecord record) => new(
        new(record.Carried, record.Waiting, record.Speed, record.MedianSpeed, record.HasQueue),
        record.Timed,
        record.Sent,
        record.Pressing,
        record.Spare,
        record.Floors,
        new(record.QualityDemand, record.QualityViewers))
    {
        Refill = record.Refill,
    };
}
