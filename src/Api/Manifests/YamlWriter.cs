using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;
using YamlDotNet.Serialization;

namespace Rondo.Api.Manifests;

internal static class YamlWriter
{
    public static string Write(JsonNode json) =>
        new SerializerBuilder().WithNewLine("\n").Build().Serialize(Convert(json, compact: false));

    private static YamlNode Convert(JsonNode json, bool compact) => json switch
    {
        JsonObject fields => new YamlMappingNode(fields.Select(field =>
            KeyValuePair.Create<YamlNode, YamlNode>(
                field.Key, Convert(field.Value!, compact || field.Key is "default" or "enum" or "required"))))
        {
            Style = compact ? YamlDotNet.Core.Events.MappingStyle.Flow : default,
        },
        JsonArray items => new YamlSequenceNode(items.Select(item => Convert(item!, compact)))
        {
            Style = compact ? YamlDotNet.Core.Events.SequenceStyle.Flow : default,
        },
        _ when json.GetValueKind() != JsonValueKind.String => new YamlScalarNode(json.ToJsonString()),

        // Text that kubectl would read as something else needs quotes.
        _ => new YamlScalarNode((string)json!)
        {
            Style = YamlScalars.Resolve((string)json!)?.GetValueKind() == JsonValueKind.String
                ? ScalarStyle.Any
                : ScalarStyle.DoubleQuoted,
        },
    };
}
