using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Schema;
using YamlDotNet.Core;

namespace Rondo.Api.Manifests;

/// <summary>Reads the manifests that <c>kubectl apply</c> reads, and refuses those that the API server would refuse.</summary>
internal sealed class ManifestReader
{
    public const int MaxBytes = MaxMebibytes << 20;

    private const int MaxMebibytes = 16;

    // The parser often stops a little way from a typo, so the lines around its error are searched too.
    private const int LinesBeforeError = 2;
    private const int LinesAfterError = 1;

    private const string ApiVersion = $"{ApiJson.Group}/{ApiJson.Version}";
    private static readonly string[] Kinds = [nameof(MediaCluster), nameof(MediaObject)];
    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);

    private readonly string _file;
    private readonly List<Located<MediaCluster>> _clusters = [];
    private readonly List<Located<MediaObject>> _objects = [];
    private readonly List<Located<V1Secret>> _secrets = [];
    private readonly List<string> _notices = [];
    private readonly List<(int Line, string Message)> _problems = [];

    private ManifestReader(string file) => _file = file;

    /// <summary>Whether kubectl would take this file from a folder.</summary>
    public static bool IsManifest(string path) => Path.GetExtension(path).ToUpperInvariant() is ".YAML" or ".YML" or ".JSON";

    /// <exception cref="ManifestException">The file cannot be read, or something in it is wrong.</exception>
    public static ManifestSet ReadFile(string path)
    {
        try
        {
            if (new FileInfo(path).Length > MaxBytes)
            {
                throw new ManifestException([$"{path}: a manifest may be at most {MaxMebibytes} MiB"]);
            }

            return Read(File.ReadAllBytes(path), path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new ManifestException([$"{path}: {failure.Message}"]);
        }
    }

    /// <exception cref="ManifestException">Something in the manifest is wrong.</exception>
    public static ManifestSet Read(byte[] bytes, string file)
    {
        var reader = new ManifestReader(file);
        var text = Decode(bytes, file);
        if (string.IsNullOrWhiteSpace(text))
        {
            reader._notices.Add($"{file}: it is empty, so it declares nothing");
        }

        reader.ReadDocuments(text);
        if (reader._problems.Count > 0)
        {
            throw new ManifestException([.. reader._problems.OrderBy(at => at.Line).Select(at => $"{file}:{at.Line}: {at.Message}")]);
        }

        return new(reader._clusters, reader._objects, reader._secrets, reader._notices);
    }

    /// <summary>A byte-order mark makes it UTF-16 or UTF-32.</summary>
    private static string Decode(byte[] bytes, string file)
    {
        try
        {
            using var reader = new StreamReader(new MemoryStream(bytes), StrictUtf8);
            return reader.ReadToEnd();
        }
        catch (DecoderFallbackException)
        {
            throw new ManifestException([$"{file}: it is not Unicode; save it as UTF-8"]);
        }
    }

    private void ReadDocuments(string text)
    {
        try
        {
            foreach (var document in YamlDocuments.Parse(text).Where(document => document.Root is not null))
            {
                Take(document, document.Root, "");
            }
        }
        catch (YamlException failure)
        {
            var (line, cause) = Explain(failure, text);
            _problems.Add((line, $"not valid YAML: {cause}"));
        }
    }

    /// <summary>Names a common typo near a parser's error, because the parser's own message does not mention invisible ones.</summary>
    private static (int Line, string Cause) Explain(YamlException failure, string text)
    {
        var lines = text.Split('\n');
        var errorLine = (int)failure.Start.Line;
        var first = Math.Max(1, errorLine - LinesBeforeError);
        var last = Math.Min(lines.Length, failure.End.Line + LinesAfterError);
        if (failure.Message.Contains("invalid tab", StringComparison.Ordinal))
        {
            // The tab may be any distance below the reported position.
            last = lines.Length;
        }

        for (var line = first; line <= last; line++)
        {
            if (TypoIn(lines[line - 1]) is { } typo)
            {
                return (line, typo);
            }
        }

        return (errorLine, failure.Message);
    }

    private static string? TypoIn(string line) => line.TrimStart(' ') switch
    {
        ['\t', ..] => "indent with spaces, not tabs",
        ['`', '`', '`', ..] => "remove the Markdown fence",
        var rest when rest.StartsWith('\u00A0') || rest.Contains(":\u00A0", StringComparison.Ordinal) =>
            "replace the non-breaking space with a plain one",
        _ => null,
    };

    private void Take(YamlDocument document, JsonNode? node, string at)
    {
        var line = document.LineOf(at);
        if (node is not JsonObject fields)
        {
            _problems.Add((line, "a document must be a resource, with apiVersion and kind"));
            return;
        }

        var version = Text(fields["apiVersion"]);
        var kind = Text(fields["kind"]);
        var ours = version?.StartsWith(ApiJson.Group, StringComparison.OrdinalIgnoreCase) == true;
        switch (version, kind)
        {
            case (ApiVersion, nameof(MediaCluster)):
                Add(_clusters, ResourceValidator.Admit(typeof(MediaCluster), fields), Convert<MediaCluster>);
                break;
            case (ApiVersion, nameof(MediaObject)):
                Add(_objects, ResourceValidator.Admit(typeof(MediaObject), fields), Convert<MediaObject>);
                break;
            case ("v1", "Secret"):
                Add(_secrets, SecretDocument.Admit(fields), SecretDocument.Read);
                break;
            case (_, [.., 'L', 'i', 's', 't']) when fields["items"] is JsonArray items:
                for (var index = 0; index < items.Count; index++)
                {
                    Take(document, items[index], $"{ShapeCheck.Join(at, "items")}[{index}]");
                }

                break;
            case var _ when Kinds.Contains(kind):
                Refuse(Expect(fields, "apiVersion", ApiVersion));
                break;
            case var _ when ours || (kind is null && fields.ContainsKey("metadata")):
                Refuse(Expect(fields, "kind", Spelling.Nearest(kind ?? "", Kinds) ?? string.Join(" or ", Kinds)));
                break;
            default:
                _notices.Add($"{_file}:{line}: skipped {kind ?? "a document with no kind"}, which Rondo does not use here");
                break;
        }

        void Refuse(FieldProblem problem) =>
            _problems.Add((document.LineOf(ShapeCheck.Join(at, problem.Path).TrimEnd('.')), problem.ToString()));

        void Add<T>(List<Located<T>> list, IReadOnlyList<FieldProblem> found, Func<JsonObject, T> convert)
        {
            if (found.Count == 0)
            {
                list.Add(new(convert(fields), _file, line));
            }

            foreach (var problem in found)
            {
                Refuse(problem);
            }
        }
    }

    private static FieldProblem Expect(JsonObject fields, string field, string value) =>
        !fields.ContainsKey(field) && Spelling.Nearest(field, fields.Select(other => other.Key)) is { } misspelt
            ? new(misspelt, $"unknown field; did you mean {field}?")
            : new(field, $"must be {value}");

    private static T Convert<T>(JsonObject fields) => fields.Deserialize<T>(ApiJson.Options)!;

    private static string? Text(JsonNode? node) => node?.GetValueKind() == JsonValueKind.String ? (string?)node : null;
}
