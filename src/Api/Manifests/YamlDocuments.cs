using System.Text.Json.Nodes;
using Rondo.Api.Schema;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Rondo.Api.Manifests;

/// <summary>A YAML document as JSON, with the line on which each of its fields starts.</summary>
internal sealed record YamlDocument(JsonNode? Root, IReadOnlyDictionary<string, int> Lines)
{
    /// <summary>The line of a field or, if it was left out, of the nearest field around it.</summary>
    public int LineOf(string path) =>
        Lines.TryGetValue(path, out var line) ? line : LineOf(path[..Math.Max(0, path.LastIndexOfAny(['.', '[']))]);
}

/// <summary>Parses YAML, and so JSON too, with bounds on what nesting and aliases can cost.</summary>
internal sealed class YamlDocuments
{
    private const int MaxDepth = 50;
    private const int MaxAliasedValues = 1_000_000;

    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, (JsonNode? Node, int Values, int Height)> _anchors = [];
    private Dictionary<string, int> _lines = [];
    private int _values;
    private int _aliased;

    private YamlDocuments(string text) => _parser = new(new StringReader(text));

    /// <exception cref="YamlException">The text is not YAML.</exception>
    public static IReadOnlyList<YamlDocument> Parse(string text)
    {
        var reader = new YamlDocuments(text);
        try
        {
            return [.. reader.Documents()];
        }
        catch (Exception failure) when (failure is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet's scanner throws these, and not YamlException, for some unclosed brackets and bad escapes.
            var mark = reader._parser.Current?.End ?? Mark.Empty;
            throw new YamlException(mark, mark, "a bracket, quote or escape is incomplete", failure);
        }
    }

    private IEnumerable<YamlDocument> Documents()
    {
        _parser.Consume<StreamStart>();
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            _lines = [];
            var root = Value("", 0);
            _parser.Consume<DocumentEnd>();
            yield return new(root, _lines);
        }
    }

    private JsonNode? Value(string path, int depth)
    {
        var start = _parser.Consume<ParsingEvent>();
        _lines.TryAdd(path, (int)start.Start.Line);
        if (depth > MaxDepth)
        {
            throw TooDeep(start);
        }

        var before = _values;
        _values++;
        var node = start switch
        {
            Scalar { Style: ScalarStyle.Plain } scalar when scalar.Tag != "tag:yaml.org,2002:str" =>
                YamlScalars.Resolve(scalar.Value),
            Scalar scalar => scalar.Value,
            SequenceStart => Sequence(path, depth),
            MappingStart => Mapping(path, depth),
            AnchorAlias alias => Copy(alias, depth),
            _ => throw Fault(start, "a value is missing"),
        };
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor] = (node, _values - before, Height(node));
        }

        return node;
    }

    private JsonArray Sequence(string path, int depth)
    {
        var items = new JsonArray();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Value($"{path}[{items.Count}]", depth + 1));
        }

        return items;
    }

    private JsonObject Mapping(string path, int depth)
    {
        var fields = new JsonObject();
        var written = new HashSet<string>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = _parser.Consume<Scalar>();
            var inner = ShapeCheck.Join(path, key.Value);
            if (key is { Value: "<<", Style: ScalarStyle.Plain })
            {
                Merge(fields, Value(inner, depth + 1), key);
                continue;
            }

            if (!written.Add(key.Value))
            {
                throw Fault(key, $"{inner} is given twice" + (depth == 0 ? "; is a --- missing between two documents?" : ""));
            }

            _lines[inner] = (int)key.Start.Line;
            fields[key.Value] = Value(inner, depth + 1);
        }

        return fields;
    }

    /// <summary>Applies YAML's merge key, which takes a mapping or a list of them. Fields that are set already win.</summary>
    private static void Merge(JsonObject fields, JsonNode? merged, Scalar key)
    {
        IEnumerable<JsonNode?> sources = merged as JsonArray ?? (IEnumerable<JsonNode?>)[merged];
        foreach (var source in sources)
        {
            if (source is not JsonObject sourceFields)
            {
                throw Fault(key, "<< takes a set of fields");
            }

            foreach (var (name, value) in sourceFields)
            {
                fields.TryAdd(name, value?.DeepClone());
            }
        }
    }

    private JsonNode? Copy(AnchorAlias alias, int depth)
    {
        if (!_anchors.TryGetValue(alias.Value, out var anchor))
        {
            throw Fault(alias, $"no anchor is named {alias.Value}");
        }

        _values += anchor.Values;
        _aliased += anchor.Values;
        if (_aliased > MaxAliasedValues)
        {
            throw Fault(alias, $"aliases expand to more than {MaxAliasedValues} values");
        }

        if (depth + anchor.Height > MaxDepth)
        {
            throw TooDeep(alias);
        }

        return anchor.Node?.DeepClone();
    }

    private static int Height(JsonNode? node) => node switch
    {
        JsonObject fields => 1 + fields.Select(field => Height(field.Value)).DefaultIfEmpty().Max(),
        JsonArray items => 1 + items.Select(Height).DefaultIfEmpty().Max(),
        _ => 0,
    };

    private static YamlException TooDeep(ParsingEvent at) => Fault(at, $"values are nested more than {MaxDepth} deep");

    private static YamlException Fault(ParsingEvent at, string message) => new(at.Start, at.End, message);
}
