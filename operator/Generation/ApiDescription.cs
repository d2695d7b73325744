using System.Text.Encodings.Web;
using System.Text.Json;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Api.Schema;

namespace Rondo.Operator.Generation;

/// <summary>Writes the OpenAPI description of the publishing API: the routes of api-paths.yaml, with the schemas of the CRD.</summary>
internal static class ApiDescription
{
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Write()
    {
        using var paths = new StreamReader(typeof(ApiDescription).Assembly.GetManifestResourceStream("api-paths.yaml")!);
        var document = YamlDocuments.Parse(paths.ReadToEnd()).Single().Root!;
        var fields = Shapes.OfResource(typeof(MediaObject)).Fields;
        var schemas = document["components"]!["schemas"]!;
        schemas["Spec"] = OpenApi.Of(fields["spec"]);
        schemas["Status"] = OpenApi.Of(fields["status"]);

        // The API fills in the cluster's name.
        schemas["Spec"]!.AsObject().Remove("required");
        document["info"]!["x-notice"] = GeneratedFiles.Notice;
        return document.ToJsonString(Readable) + "\n";
    }
}
