namespace Rondo.Nodes.Peers;

/// <summary>Where a node that has no map can get one without control.</summary>
/// <param name="Addresses">Of some storage nodes, which keep the map on their volumes. Not all need exist.</param>
/// <param name="ReadStreamKey">Gives what proves to them that the caller is a node; empty while that is not there yet.</param>
internal sealed record MapSeeds(IReadOnlyList<string> Addresses, Func<byte[]> ReadStreamKey);
