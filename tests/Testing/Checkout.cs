namespace Rondo.Testing;

internal static class Checkout
{
    /// <summary>The root of the repository that the tests were built in.</summary>
    public static string Folder
    {
        get
        {
            var folder = new DirectoryInfo(AppContext.BaseDirectory);
            while (!File.Exists(Path.Combine(folder.FullName, "Operator.sln")))
            {
                folder = folder.Parent ?? throw new InvalidOperationException("The tests are not running inside a checkout.");
            }

            return folder.FullName;
        }
    }
}
