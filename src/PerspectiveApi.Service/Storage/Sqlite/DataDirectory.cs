using Microsoft.Data.Sqlite;

namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>The folder of the embedded store, held against other processes, which would take this one's running jobs for lost.</summary>
internal sealed class DataDirectory : IDisposable
{
    /// <summary>SQLite gives a journal that it creates the mode of the database, but leaves one that exists as it is.</summary>
    private static readonly string[] Journals = ["-wal", "-shm", "-journal"];

    private readonly FileStream hold;

    public DataDirectory(ServiceSettings settings)
    {
        Folder = settings.DataDirectory;
        if (!Path.IsPathRooted(Folder))
            throw new StartupException("This user has no home folder. Set Perspective__DataDirectory.");

        DatabaseFile = Path.Combine(Folder, "perspective.db");
        try
        {
            PrivateFiles.MakeFolder(Folder);
            hold = Hold(Path.Combine(Folder, "perspective.lock"));
            if (!File.Exists(DatabaseFile))
                PrivateFiles.Open(DatabaseFile, FileMode.CreateNew).Dispose();
            foreach (var file in Journals.Select(suffix => DatabaseFile + suffix).Append(DatabaseFile).Append(hold.Name))
                PrivateFiles.Restrict(file);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new StartupException(
                $"The data directory {Folder} cannot be used: {exception.Message} It and its files must belong to the service's user.", exception);
        }
    }

    public string Folder { get; }

    public string DatabaseFile { get; }

    public long DatabaseBytes => LengthOf(DatabaseFile);

    /// <summary>Of the write-ahead log.</summary>
    public long LogBytes => LengthOf($"{DatabaseFile}-wal");

    public string ConnectionString => new SqliteConnectionStringBuilder { DataSource = DatabaseFile, ForeignKeys = true }.ToString();

    /// <summary>0 if there is no such file.</summary>
    public static long LengthOf(string path) => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    public void Dispose()
    {
        // Closing the last connection folds the write-ahead log into the database file.
        SqliteConnection.ClearAllPools();
        hold.Dispose();
    }

    private static FileStream Hold(string path)
    {
        try
        {
            return PrivateFiles.Open(path, FileMode.OpenOrCreate);
        }
        catch (IOException exception)
        {
            throw new StartupException(
                $"The data directory cannot be used: {exception.Message} Each process needs a Perspective__DataDirectory of its own; "
                + "to share jobs between processes, set ConnectionStrings__Postgres.",
                exception);
        }
    }
}
