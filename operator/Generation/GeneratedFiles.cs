using Rondo.Api;
using Rondo.Api.Manifests;

namespace Rondo.Operator.Generation;

/// <summary>The files in the repository that come from the resource types.</summary>
internal static class GeneratedFiles
{
    public const string Notice = "Generated from src/Api by `make generate`. Do not edit.";

    /// <summary>Each file's text, by its path from the root of the repository.</summary>
    public static IReadOnlyDictionary<string, string> All()
    {
        var files = new Dictionary<string, string>
        {
            ["docs/reference/resources.md"] = ReferencePage.Write(Definitions.All),
            ["docs/openapi.json"] = ApiDescription.Write(),
        };
        foreach (var definition in Definitions.All)
        {
            var name = $"{definition.Names.PluralName}.{ApiJson.Group}.yaml";
            var text = $"# {Notice}\n{YamlWriter.Write(definition.ToJson())}";
            files[$"charts/rondo/files/crds/{name}"] = text;
            files[$"crds/{name}"] = text;
        }

        return files;
    }

    public static void WriteTo(string root)
    {
        foreach (var (path, text) in All())
        {
            var file = new FileInfo(Path.Combine(root, path));
            file.Directory!.Create();
            File.WriteAllText(file.FullName, text);
        }
    }
}
