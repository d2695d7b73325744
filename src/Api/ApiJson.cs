using System.Text.Json;
using System.Text.Json.Serialization;

namespace Rondo.Api;

/// <summary>The JSON form of the resources, as the API server writes it.</summary>
internal static class ApiJson
{
    public const string Group = "rondo.media";
    public const string Version = "v1alpha1";

    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter() },
    };

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Options);

    public static T Read<T>(string json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException($"Expected a {typeof(T).Name}, not null.");
}
