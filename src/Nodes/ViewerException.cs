using System.Net;

namespace Rondo.Nodes;

internal enum Absence
{
    Missing,
    Failed,
    NotBegun,
}

/// <summary>A request that cannot be served, with the status and the words that the viewer gets.</summary>
internal sealed class ViewerException(HttpStatusCode status, string message) : Exception(message)
{
    public HttpStatusCode Status { get; } = status;

    /// <summary>Set when the video is not simply on its way, so that a player can say why.</summary>
    public Absence? Reason { get; init; }

    /// <summary>For what has not begun, the title that a waiting page shows.</summary>
    public string? Title { get; init; }

    /// <summary>The same for a premiere's time.</summary>
    public DateTime? StartsAt { get; init; }

    public static ViewerException Absent(Absence reason, string message) => new(HttpStatusCode.NotFound, message) { Reason = reason };

    public static ViewerException NotFound(string message) => new(HttpStatusCode.NotFound, message);

    public static ViewerException BadRequest(string message) => new(HttpStatusCode.BadRequest, message);

    public static ViewerException Forbidden(string message) => new(HttpStatusCode.Forbidden, message);

    public static ViewerException Unavailable(string message) => new(HttpStatusCode.ServiceUnavailable, message);
}
