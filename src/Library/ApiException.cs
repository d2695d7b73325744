using Microsoft.AspNetCore.Http;

namespace Rondo.Library;

/// <summary>A request that cannot be carried out. The message is for the caller.</summary>
internal sealed class ApiException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public static ApiException NoSuchObject(string name) => new(StatusCodes.Status404NotFound, $"There is no object named {name}.");

    public static ApiException BadRequest(string message) => new(StatusCodes.Status400BadRequest, message);

    public static ApiException Conflict(string message) => new(StatusCodes.Status409Conflict, message);
}
