namespace Rondo.Api.Objects;

/// <summary>Which uploads a cluster needs. Control works it out, and whoever holds the files applies it.</summary>
/// <param name="ByObject">The uploads that each object's spec or stored versions refer to.</param>
/// <param name="Undecided">
/// Names whose earlier uploads must all stay, since stored data or a kept deletion may be made from any of them. Null stands for all.
/// </param>
internal sealed record UploadUse(IReadOnlyDictionary<string, string[]> ByObject, IReadOnlyList<string>? Undecided);
