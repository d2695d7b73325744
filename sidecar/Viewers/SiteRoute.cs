using Microsoft.AspNetCore.Http;

namespace Rondo.Sidecar.Viewers;

/// <summary>One line of the viewer port's table of routes.</summary>
/// <param name="Template">A path in which <c>{word}</c> stands for one step, and a last <c>{*word}</c> for all that remain.</param>
/// <param name="Serve">Is given the steps that the words stand for.</param>
internal sealed record SiteRoute(string Template, Func<ViewerSite, HttpContext, string[], Task> Serve, bool IsPost = false)
{
    private readonly string[] _steps = Template.Split('/');

    /// <summary>Null unless the path is this route's.</summary>
    public string[]? Match(string[] path)
    {
        var takesRest = _steps[^1].StartsWith("{*", StringComparison.Ordinal);
        if (takesRest ? path.Length < _steps.Length : path.Length != _steps.Length)
        {
            return null;
        }

        for (var at = 0; at < _steps.Length; at++)
        {
            if (!_steps[at].StartsWith('{') && _steps[at] != path[at])
            {
                return null;
            }
        }

        var last = _steps.Length - 1;
        return
        [
            .. Enumerable.Range(0, _steps.Length)
                .Where(at => _steps[at].StartsWith('{'))
                .Select(at => at == last ? string.Join('/', path[at..]) : path[at]),
        ];
    }
}
