using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>What a caller requires of an object, by <c>If-Match</c> and <c>If-None-Match</c>, for a change to go ahead.</summary>
internal sealed record Precondition(IList<EntityTagHeaderValue>? Match = null, IList<EntityTagHeaderValue>? NoneMatch = null)
{
    public static Precondition None { get; } = new();

    /// <exception cref="ApiException">A header cannot be read. Ignoring it would overwrite what the caller meant to guard.</exception>
    public static Precondition Of(HttpRequest request) =>
        new(TagsIn(request, HeaderNames.IfMatch), TagsIn(request, HeaderNames.IfNoneMatch));

    /// <exception cref="ApiException">It does not hold.</exception>
    public void Check(string name, MediaObject? found)
    {
        if (Match is not null && !Matches(Match, found))
        {
            var cause = found is null ? $"There is no object named {name}." : $"{name} has changed since it was read. Read it again.";
            throw new ApiException(StatusCodes.Status412PreconditionFailed, cause);
        }

        if (NoneMatch is not null && Matches(NoneMatch, found))
        {
            throw new ApiException(StatusCodes.Status412PreconditionFailed, $"There is already an object named {name}.");
        }
    }

    /// <summary>A weak tag counts, since a proxy that compresses an answer weakens its tag.</summary>
    private static bool Matches(IList<EntityTagHeaderValue> tags, MediaObject? found) =>
        found is not null && tags.Any(tag => tag.Equals(EntityTagHeaderValue.Any) || tag.Tag == PublicResource.ETagOf(found));

    private static IList<EntityTagHeaderValue>? TagsIn(HttpRequest request, string header)
    {
        if (!request.Headers.TryGetValue(header, out var values))
        {
            return null;
        }

        return EntityTagHeaderValue.TryParseStrictList(values, out var tags)
            ? tags
            : throw new ApiException(StatusCodes.Status412PreconditionFailed, $"{header} must be * or an ETag, with its quotation marks.");
    }
}
