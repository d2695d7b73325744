using System.Text.Json;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Cli.Remote;

internal static class SourceChange
{
    /// <summary>The fields of a spec that another video changes. Null ones are removed: they would show the former video.</summary>
    public static JsonObject Of(SourceSpec source, string? title)
    {
        var change = JsonSerializer.SerializeToNode(new { source, title }, ApiJson.Options)!.AsObject();
        change["rope"] = null;
        change["readyRenditions"] = null;
        return change;
    }
}
