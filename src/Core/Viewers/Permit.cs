namespace Rondo.Core.Viewers;

/// <summary>Who goes first, in the line and in quality. No class takes a playing viewer's floor.</summary>
internal enum ViewerClass
{
    Normal,
    High,
}

/// <summary>What a viewer's link says of it.</summary>
/// <param name="Link">Tells the link from others, so that it can be revoked; 0 without a link.</param>
/// <param name="Person">Empty for someone anonymous.</param>
/// <param name="MaxStreams">How many streams that person may have at once; 0 for no limit.</param>
internal sealed record Permit(ulong Link, string Person = "", int MaxStreams = 0, ViewerClass Class = ViewerClass.Normal)
{
    public const int MaxPersonLength = 200;

    public static Permit None { get; } = new(Link: 0);

    public static bool IsPerson(string text) => text.Length is > 0 and <= MaxPersonLength && !text.Any(char.IsControl);

    /// <summary>Null for a name that no class has.</summary>
    public static ViewerClass? ClassNamed(string? name) => name?.ToLowerInvariant() switch
    {
        null or "normal" => ViewerClass.Normal,
        "high" => ViewerClass.High,
        _ => null,
    };
}
