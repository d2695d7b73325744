using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Library;
using Rondo.Library.Catalog;

namespace Rondo.Sidecar.Admin;

/// <summary>Answers a list of objects that has a query. It reads what the host holds in memory, and never the API server.</summary>
internal static class CatalogRoute
{
    public static bool Takes(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) && request.Path.Value?.TrimEnd('/') == "/api/objects" && CatalogQuery.IsIn(request);

    public static Task ServeAsync(HttpContext context)
    {
        var source = context.Service<IAdminSource>();
        var query = new CatalogQuery(context);
        var page = query.PageOf(source.Catalog().Where(query.Finds));
        var items = page.Entries.Select(entry => source.Object(entry.Name)).OfType<string>();
        var next = page.Continue is null ? "" : $",\"continue\":{ApiJson.Write(page.Continue)}";
        return context.AnswerAsync($"{{\"items\":[{string.Join(',', items)}],\"matches\":{page.Matches}{next}}}");
    }
}
