using System.Net;

namespace Rondo.Nodes;

internal enum Absence
{
    Missing,
    Failed,
}

/// <summary>A request that cannot be served, with the status and the words that the viewer gets.</summary>
internal sealed class ViewerException(HttpStatusCode status, string message) : Exception(message)
{
    public HttpStatusCode Status { get; } = status;

    /// <summary>Set when waiting will not bring the video, so that a player can say why.</summary>
    public Absence? Reason { get; init; }

    public static ViewerException Absent(Absence reason, string message) => new(HttpStatusCode.NotFound, message) { Reason = reason };

    public static ViewerException NotFound(string message) => new(HttpStatusCode.NotFound, message);

    public static ViewerException BadRequest(string message) => new(HttpStatusCode.BadRequest, message);

    public static ViewerException Forbidden(string message) => new(HttpStatusCode.Forbidden, message);

    public static ViewerException Unavailable(string message) => new(HttpStatusCode.ServiceUnavailable, message);
}
