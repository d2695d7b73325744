using Microsoft.AspNetCore.Http;

namespace Rondo.Sidecar.Playback;

/// <summary>A request that cannot be served, with the status and the words that the viewer gets.</summary>
internal sealed class ViewerException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public static ViewerException NotFound(string message) => new(StatusCodes.Status404NotFound, message);

    public static ViewerException BadRequest(string message) => new(StatusCodes.Status400BadRequest, message);

    public static ViewerException Forbidden(string message) => new(StatusCodes.Status403Forbidden, message);

    public static ViewerException Unavailable(string message) => new(StatusCodes.Status503ServiceUnavailable, message);
}
