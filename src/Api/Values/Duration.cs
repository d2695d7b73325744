using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Rondo.Api.Values;

/// <summary>A length of time as Kubernetes writes it: <c>500ms</c>, <c>2s</c>, <c>1m30s</c>.</summary>
[JsonConverter(typeof(Converter))]
public readonly partial record struct Duration(TimeSpan Value)
{
    internal const string Pattern = $"^{Amounts}$";
    internal const string SignedPattern = $"^-?{Amounts}$";

    private const string Amounts = @"(([0-9]{1,6}(\.[0-9]{1,6})?)(ms|s|m|h)){1,4}";

    public static Duration FromSeconds(double seconds) => new(TimeSpan.FromSeconds(seconds));

    public static Duration Parse(string text)
    {
        var match = Syntax().Match(text);
        if (!match.Success)
        {
            throw new FormatException($"'{text}' is not a length of time; write it like 2s, 500ms or 1m30s");
        }

        var amounts = match.Groups[2].Captures;
        var units = match.Groups[4].Captures;
        return FromSeconds(amounts.Zip(units, (amount, unit) => Seconds(amount.Value, unit.Value)).Sum());
    }

    internal static TimeSpan ParseSigned(string text) => text.StartsWith('-') ? -Parse(text[1..]).Value : Parse(text).Value;

    public override string ToString() => Value.Ticks switch
    {
        > 0 and var ticks when ticks % TimeSpan.TicksPerHour == 0 => $"{ticks / TimeSpan.TicksPerHour}h",
        > 0 and var ticks when ticks % TimeSpan.TicksPerMinute == 0 => $"{ticks / TimeSpan.TicksPerMinute}m",
        _ => Value.TotalSeconds.ToString("0.######", CultureInfo.InvariantCulture) + "s",
    };

    private static double Seconds(string amount, string unit) =>
        double.Parse(amount, CultureInfo.InvariantCulture) * unit switch { "ms" => 0.001, "s" => 1, "m" => 60, _ => 3600 };

    [GeneratedRegex(Pattern)]
    private static partial Regex Syntax();

    internal sealed class Converter : JsonConverter<Duration>
    {
        public override Duration Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Parse(reader.GetString() ?? "");

        public override void Write(Utf8JsonWriter writer, Duration value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
