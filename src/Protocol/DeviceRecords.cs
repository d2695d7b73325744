using Rondo.Core.Scheduling.Rating;

namespace Rondo.Protocol;

/// <summary>Converts the sharing of a device to and from its wire form.</summary>
internal static class DeviceRecords
{
    public static DeviceUseRecord ToRecord(this DeviceUse use) => new()
    {
        Device = use.Device,
        Needs = use.Needs,
        Holds = use.Holds,
        Appetite = (int)use.Appetite,
        ReadsPerSecond = use.Load.Reads,
        BytesPerSecond = use.Load.Bytes,
        WantsToMeasure = use.WantsToMeasure,
    };

    public static DeviceUse ToUse(this DeviceUseRecord record) => new(
        record.Device,
        record.Needs,
        record.Holds,
        (Appetite)record.Appetite,
        new(record.ReadsPerSecond, record.BytesPerSecond),
        record.WantsToMeasure);

    public static DeviceGrantRecord ToRecord(this DeviceGrant grant) => new()
    {
        Share = grant.Share,
        ReadsPerSecond = grant.Others.Reads,
        BytesPerSecond = grant.Others.Bytes,
        MayMeasure = grant.MayMeasure,
        KeepQuiet = grant.KeepQuiet,
    };

    public static DeviceGrant ToGrant(this DeviceGrantRecord record) =>
        new(record.Share, new(record.ReadsPerSecond, record.BytesPerSecond), record.MayMeasure, record.KeepQuiet);
}
